#include "host/vision/front_ends.h"

#include "treadlight/error.h"

namespace treadlight {

std::vector<std::unique_ptr<FrontEnd>> make_front_ends(Backend&, const Sensor& camera, Size) {
  throw Error("sensors." + camera.name + ": this version has no front end for cameras");
}

}  // namespace treadlight
