#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>

#include <cstring>

#include "tools/cli/command.h"
#include "tools/cli/summary_json.h"
#include "tools/cli/trajectory_files.h"
#include "tools/python/bindings.h"

namespace treadlight::python {
namespace {

template <std::size_t kCount>
nb::tuple as_tuple(const std::array<double, kCount>& values) {
  return nb::tuple(nb::cast(values));
}

void bind_state(nb::module_& module) {
  nb::class_<State>(module, "State")
      .def_ro("time_ns", &State::time_ns)
      .def_prop_ro("position_m", [](const State& state) { return as_tuple(state.position_m); })
      .def_prop_ro("odom_from_body",
                   [](const State& state) {
                     const auto [x, y, z, w] = state.odom_from_body;
                     return nb::make_tuple(x, y, z, w);
                   })
      .def_prop_ro("rpy_rad", [](const State& state) { return as_tuple(rpy_of(state.odom_from_body)); })
      .def_prop_ro("velocity_m_s", [](const State& state) { return as_tuple(state.velocity_m_s); })
      .def_prop_ro("rate_rad_s", [](const State& state) { return as_tuple(state.rate_rad_s); })
      .def_prop_ro("pose_covariance", [](const State& state) { return as_tuple(state.pose_covariance); })
      .def_prop_ro("twist_covariance", [](const State& state) { return as_tuple(state.twist_covariance); })
      .def_ro("slip", &State::slip)
      .def_prop_ro("status", [](const State& state) { return status_name(state.status); })
      .def("__repr__", [](const State& state) {
        return nb::str("<State at {} ns: x {:.3f} m, y {:.3f} m, yaw {:.3f} rad, slip {:.2f}, {}>")
            .format(state.time_ns, state.position_m[0], state.position_m[1], rpy_of(state.odom_from_body)[2],
                    state.slip, status_name(state.status));
      });
}

// A path in the text may be in a legacy code page, which must not turn the error into another.
void raise_error(const std::exception_ptr& thrown, void* type) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const auto length = static_cast<Py_ssize_t>(std::strlen(error.what()));
    PyErr_SetObject(static_cast<PyObject*>(type),
                    nb::steal(PyUnicode_DecodeUTF8(error.what(), length, "replace")).ptr());
  }
}

}  // namespace

OdometerOptions odometer_options(const std::string& backend, const std::string& learnt) {
  return {backend_from_name(backend), learnt.empty() ? Learnt() : read_learnt(learnt)};
}

}  // namespace treadlight::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace treadlight::python;
  PyObject* const error = PyErr_NewExceptionWithDoc(
      "treadlight.Error", "Misuse or unreadable input. The text names the place, the cause and the cure.",
      PyExc_ValueError, nullptr);
  module.attr("Error") = nb::handle(error);
  nb::register_exception_translator(raise_error, error);
  module.attr("version") = TREADLIGHT_VERSION;
  bind_state(module);
  bind_odometer(module);
  bind_pictures(module);
  bind_devices(module);
}
