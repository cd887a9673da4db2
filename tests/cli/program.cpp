#include "tests/cli/program.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <random>

#include "pictures/write_picture.h"

namespace treadlight {
namespace {

constexpr int kWidth = 160;
constexpr int kHeight = 120;
constexpr int kGroundRows = 600;  // after which the ground repeats
constexpr int kRowsPerFrame = 5;  // a pixel is a millimetre

std::vector<std::uint8_t> blurred_noise() {
  std::mt19937 random(1);
  std::vector<int> noise(kWidth * kGroundRows);
  for (int& value : noise) value = static_cast<int>(random() % 256);
  std::vector<std::uint8_t> ground(kWidth * (kGroundRows + kHeight));
  for (std::size_t i = 0; i < ground.size(); ++i) {
    int sum = 0;
    for (int k = 0; k < 9; ++k) sum += noise[(i + k / 3 * kWidth + k % 3) % noise.size()];
    ground[i] = static_cast<std::uint8_t>(sum / 9);
  }
  return ground;
}

void redirect(const char* name, int descriptor) {
  dup2(open(name, O_WRONLY | O_CREAT | O_TRUNC, 0600), descriptor);
}

}  // namespace

pid_t Program::start(const Words& arguments, const Setting& setting) const {
  std::vector<const char*> argv = {PROGRAM};
  for (const std::string& argument : arguments) argv.push_back(argument.c_str());
  argv.push_back(nullptr);
  const pid_t process = fork();
  if (process < 0) throw std::runtime_error("cannot start the program");
  if (process > 0) return process;
  if (chdir(folder.root().c_str()) != 0) _exit(127);
  redirect("stdout.txt", STDOUT_FILENO);
  redirect("stderr.txt", STDERR_FILENO);
  if (setting.terminal >= 0) dup2(setting.terminal, STDERR_FILENO);
  if (setting.file_limit > 0) {
    const rlimit limit{static_cast<rlim_t>(setting.file_limit), static_cast<rlim_t>(setting.file_limit)};
    setrlimit(RLIMIT_FSIZE, &limit);
    std::signal(SIGXFSZ, SIG_IGN);
  }
  execv(PROGRAM, const_cast<char**>(argv.data()));
  _exit(127);
}

Outcome Program::wait_for(pid_t process) const {
  int status = 0;
  rusage usage{};
  wait4(process, &status, 0, &usage);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), folder.read("stdout.txt"),
          folder.read("stderr.txt"), usage.ru_maxrss};
}

Words Program::run_arguments(const Words& more) {
  Words arguments = {"run", "log", "--rig", "rig.yaml", "--out", "out"};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return arguments;
}

void Program::write_log(int seconds, bool camera) const {
  std::string rig =
      "format: 1\n"
      "drive: {type: differential, track_m: 0.4}\n"
      "sensors:\n"
      "  wheels: {type: wheels, source: wheels.csv, time_unit: ms}\n"
      "  imu: {type: imu, source: imu.csv, time_unit: ms}\n";
  std::ofstream wheels(folder.write("log/wheels.csv", ""));
  std::ofstream imu(folder.write("log/imu.csv", ""));
  wheels << "t,left,right\n";
  imu << "t,gx,gy,gz,ax,ay,az\n";
  for (int i = 0; i <= 100 * seconds; ++i) {
    wheels << 100000 + 10 * i << ',' << 5 * i << "e-4," << 5 * i << "e-4\n";
    imu << 100000 + 10 * i << ",0,0," << 1e-4 * std::sin(i) << ",0,0," << 9.81 + 0.01 * std::cos(i) << '\n';
  }
  if (camera) {
    rig +=
        "  down: {type: camera, roles: [ground], source: frames, times: times.txt, time_unit: ms,\n"
        "         intrinsics: {fx: 200, fy: 200, cx: 79.5, cy: 59.5, width: 160, height: 120},\n"
        "         mount: {xyz_m: [0, 0, 0.2], rpy_deg: [0, 90, 0]}}\n";
    const std::vector<std::uint8_t> ground = blurred_noise();
    std::ofstream times(folder.write("log/times.txt", ""));
    for (int i = 0; i <= 10 * seconds; ++i) {
      times << 100000 + 100 * i << '\n';
      const int top = kGroundRows - i * kRowsPerFrame % kGroundRows;
      folder.write("log/frames/" + std::to_string(i) + ".png",
                   encode_png({&ground[top * kWidth], kWidth, kHeight, kWidth}));
    }
  }
  folder.write("rig.yaml", rig);
}

std::map<std::string, std::string> Program::files_in(const std::string& name) const {
  std::map<std::string, std::string> files;
  std::error_code ignored;
  for (const auto& item : std::filesystem::directory_iterator(folder.path(name), ignored)) {
    files[item.path().filename()] = folder.read(name / item.path().filename());
  }
  return files;
}

std::vector<Words> table_of(const std::string& text, char separator) {
  std::vector<Words> rows;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, separator);) rows.back().push_back(cell);
  }
  return rows;
}

}  // namespace treadlight
