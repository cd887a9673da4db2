#pragma once

// The parts of the module treadlight._core. treadlight/_core.pyi has their types and their documentation.

#include <nanobind/nanobind.h>

#include <string>
#include <vector>

#include "treadlight/odometer.h"

namespace treadlight::python {

namespace nb = nanobind;

void bind_odometer(nb::module_& module);
void bind_pictures(nb::module_& module);
void bind_devices(nb::module_& module);

/// `learnt` is the path of a summary.json, or empty.
OdometerOptions odometer_options(const std::string& backend, const std::string& learnt);

}  // namespace treadlight::python
