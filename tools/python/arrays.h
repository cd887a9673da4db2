#pragma once

#include <nanobind/ndarray.h>

#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tools/python/bindings.h"

namespace treadlight::python {

/// Any array in the processor's memory, as it is.
using Array = nb::ndarray<nb::ro, nb::device::cpu>;

/// A view of the array's own pixels. Without a `format`, the shape and type choose one. Throws Error.
ImageView view_of(const Array& picture, const std::optional<std::string>& format = {}, int shift_bits = 8);

/// A NumPy array that takes the values over.
template <class T>
nb::ndarray<nb::numpy, T> to_numpy(std::vector<T> values, std::initializer_list<std::size_t> shape) {
  auto* const kept = new std::vector<T>(std::move(values));
  const nb::capsule owner(kept, [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return {kept->data(), shape, owner};
}

}  // namespace treadlight::python
