#include "treadlight/odometer.h"

#include "host/odometer_core.h"

namespace treadlight {

class Odometer::Parts : public OdometerCore {
 public:
  using OdometerCore::OdometerCore;
};

Odometer::Odometer(const Rig& rig, const OdometerOptions& options)
    : parts_(std::make_unique<Parts>(rig, options)) {}
Odometer::~Odometer() = default;
Odometer::Odometer(Odometer&&) noexcept = default;
Odometer& Odometer::operator=(Odometer&&) noexcept = default;

std::optional<State> Odometer::push(const Sample& sample) { return parts_->push(sample); }

Summary Odometer::summary() const { return parts_->summary(); }

}  // namespace treadlight
