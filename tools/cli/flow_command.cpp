#include "tools/cli/flow_command.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "pictures/read_picture.h"
#include "pictures/write_picture.h"
#include "text/words.h"
#include "tools/cli/flow_files.h"
#include "tools/cli/output_file.h"
#include "treadlight/error.h"
#include "treadlight/flow.h"

namespace treadlight {
namespace {

struct FlowRequest {
  std::string from;
  std::string to;
  std::string out;
  std::string preset = "fast";
  std::string backend;
};

/// Whether the name asks for a colour picture.
bool checked_output(const FlowRequest& request) {
  const std::string extension = lower_case(std::filesystem::path(request.out).extension().string());
  if (extension != ".flo" && extension != ".png") {
    throw Error(fmt::format("--out {}: unknown kind of file; end the name with .flo or .png",
                            printable(request.out)));
  }
  for (const std::string* input : {&request.from, &request.to}) {
    std::error_code missing;
    if (std::filesystem::equivalent(*input, request.out, missing)) {
      throw Error(
          fmt::format("--out {}: that would overwrite an input; give another name", printable(request.out)));
    }
  }
  return extension == ".png";
}

void write_flow(const FlowRequest& request) {
  // Less motion than this stays pale, so that noise on a still scene does not look like motion.
  constexpr float kLeastFullColourPx = 1;
  const bool as_picture = checked_output(request);
  const GreyImage from = read_picture(request.from);
  const GreyImage to = read_picture(request.to);
  if (from.width != to.width || from.height != to.height) {
    throw Error(fmt::format("{}: it is {}x{}, but {} is {}x{}; give two pictures of one size",
                            printable(request.to), to.width, to.height, printable(request.from), from.width,
                            from.height));
  }
  FlowOptions options;
  options.preset = request.preset == "accurate" ? FlowPreset::accurate : FlowPreset::fast;
  options.backend = backend_from_name(request.backend);
  const FlowResult result = dense_flow(from.view(), to.view(), options);
  const float usual_px = usual_length_px(result.field);

  OutputFile file(request.out);
  if (as_picture) {
    const auto colours = flow_colours(result.field, std::max(usual_px, kLeastFullColourPx));
    file.write(encode_png({colours.data(), from.width, from.height, 3 * from.width, PixelFormat::rgb8}));
  } else {
    file.write(encode_flo(result.field));
  }
  file.commit();
  fmt::print("Wrote {}: {}x{}, 99 % of shifts within {:.2f} px\nBack end: {}{}\n", printable(request.out),
             from.width, from.height, usual_px, result.backend,
             result.backend_note.empty() ? "" : " (" + result.backend_note + ")");
}

}  // namespace

Command flow_command() {
  const auto request = std::make_shared<FlowRequest>();
  return {"flow",
          "Find the dense optical flow between two pictures",
          {{"A", "The first picture: PNG, JPEG, PGM or PPM", &request->from, Need::required},
           {"B", "The second picture, of the same size", &request->to, Need::required},
           {"--out", "A Middlebury .flo file, or a .png for a colour picture", &request->out, Need::required,
            "FILE"},
           {"--preset",
            "The trade of time for accuracy",
            &request->preset,
            Need::optional,
            "NAME",
            {"fast", "accurate"}},
           backend_argument(&request->backend)},
          [request] {
            write_flow(*request);
            return kExitDone;
          }};
}

}  // namespace treadlight
