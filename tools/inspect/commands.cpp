#include "tools/inspect/commands.h"

#include <cstdio>
#include <filesystem>
#include <memory>

#include "text/words.h"
#include "tools/cli/output_file.h"
#include "tools/inspect/guess_rig.h"
#include "tools/inspect/log_info.h"

namespace treadlight {
namespace {

struct Request {
  std::string log;
  std::string out;
  bool json = false;
};

Argument log_of(Request& request) {
  return {"LOG", "A bag, a folder, a table or a video", &request.log, Need::required};
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings)
    std::fprintf(stderr, "warning: %s\n", printable(warning).c_str());
}

int info(const Request& request) {
  const Survey survey = survey_log(request.log);
  print_warnings(survey.warnings);
  std::fputs((request.json ? info_json(survey) : info_text(survey)).c_str(), stdout);
  return kExitDone;
}

int init(const Request& request) {
  // A rig holds measurements that were made by hand.
  std::error_code ignored;
  if (std::filesystem::exists(request.out, ignored))
    throw Error(request.out + ": is there already; choose another --out, or remove it");
  const GuessedRig rig = guess_rig(request.log);
  print_warnings(rig.warnings);
  if (request.out.empty()) {
    std::fputs(rig.text.c_str(), stdout);
    return kExitDone;
  }
  OutputFile file(request.out);
  file.write(rig.text);
  file.commit();
  const std::string out = printable(request.out);
  std::printf("Wrote %s%s\n", out.c_str(), rig.guesses.empty() ? "" : ". Check what the log did not tell:");
  for (const std::string& guess : rig.guesses) std::printf("  %s\n", guess.c_str());
  std::printf("Next: treadlight run %s --rig %s --out results\n", printable(request.log).c_str(),
              out.c_str());
  return kExitDone;
}

}  // namespace

std::vector<Command> inspect_commands() {
  const auto request = std::make_shared<Request>();
  return {
      {"info",
       "List a log's streams, with their counts, rates and gaps",
       {log_of(*request), {"--json", "Print JSON", &request->json}},
       [request] { return info(*request); }},
      {"init",
       "Write a first rig from what a log holds",
       {log_of(*request),
        {"--out", "The new rig file; without it, the rig is printed", &request->out, Need::optional, "RIG"}},
       [request] { return init(*request); }}};
}

}  // namespace treadlight
