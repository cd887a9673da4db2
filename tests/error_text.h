#pragma once

#include <string>

#include "treadlight/error.h"

namespace treadlight {

/// The text of the Error that `action` throws, or "no error".
template <typename Action>
std::string error_text(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace treadlight
