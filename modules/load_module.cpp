#include "modules/load_module.h"

#include <dlfcn.h>
#include <link.h>

#include <cstdlib>
#include <filesystem>
#include <vector>

#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> module_folders() {
  if (const char* folder = std::getenv("TREADLIGHT_MODULE_DIR")) return {folder};
  std::error_code ignored;
  fs::path holder = fs::read_symlink("/proc/self/exe", ignored);
  // In the link map, only a shared library has a name.
  Dl_info own{};
  link_map* library = nullptr;
  if (dladdr1(reinterpret_cast<void*>(&module_folders), &own, reinterpret_cast<void**>(&library),
              RTLD_DL_LINKMAP) != 0 &&
      *library->l_name != '\0') {
    holder = fs::weakly_canonical(library->l_name, ignored);
  }
  const fs::path folder = holder.parent_path();
  return {folder / "lib/treadlight", folder.parent_path() / "lib/treadlight"};
}

}  // namespace

void* load_module(const std::string& name, const std::string& symbol, const std::string& purpose) {
  const std::vector<fs::path> folders = module_folders();
  for (const fs::path& folder : folders) {
    const fs::path file = folder / (name + ".so");
    std::error_code ignored;
    if (!fs::exists(file, ignored)) continue;
    void* const module = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (void* const address = module == nullptr ? nullptr : dlsym(module, symbol.c_str())) return address;
    const char* const cause = dlerror();
    throw Error(std::string(purpose)
                    .append(" needs a module that does not load (")
                    .append(cause == nullptr ? file.c_str() : cause)
                    .append("); build Treadlight again on this machine"));
  }
  throw Error(purpose + " needs the module " + (folders.front() / (name + ".so")).string() +
              ", which is missing; install OpenCV's development files and build Treadlight again");
}

}  // namespace treadlight
