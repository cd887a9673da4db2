#include "treadlight/flow.h"

#include "host/backends.h"

namespace treadlight {
namespace {

std::unique_ptr<Image> uploaded(Backend& backend, const ImageView& picture) {
  auto image = backend.make_image({picture.width, picture.height});
  backend.upload(picture, *image);
  return image;
}

FlowResult flow_on(const OpenedBackend& opened, const ImageView& from, const ImageView& to,
                   const FlowOptions& options) {
  Backend& backend = *opened.backend;
  FlowResult result{{}, backend.name(), opened.note};
  backend.dense_flow(*uploaded(backend, from), *uploaded(backend, to), options.preset, options.initial,
                     result.field);
  return result;
}

}  // namespace

FlowResult dense_flow(const ImageView& from, const ImageView& to, const FlowOptions& options) {
  try {
    return flow_on(open_backend(options.backend), from, to, options);
  } catch (const BackendFault& fault) {
    return flow_on({make_cpu_backend(), fault.what()}, from, to, options);
  }
}

}  // namespace treadlight
