#include <opencv2/videoio.hpp>

#include "tests/capture/log_fixture.h"

namespace treadlight {
namespace {

using ::testing::HasSubstr;

constexpr int kFrames = 20;

// Frame i is all of grey 10 i + 20, at 25 frames a second.
class VideoLog : public LogFixture {
 protected:
  void SetUp() override {
    setenv("TREADLIGHT_MODULE_DIR", MODULE_DIR, 1);
    log = folder.path("drive.avi");
    cv::VideoWriter writer(log, cv::CAP_OPENCV_MJPEG, cv::VideoWriter::fourcc('M', 'J', 'P', 'G'), 25,
                           {64, 48});
    ASSERT_TRUE(writer.isOpened());
    for (int i = 0; i < kFrames; ++i) writer.write(cv::Mat(48, 64, CV_8UC3, cv::Scalar::all(10 * i + 20)));
  }

  static void expect_frames_at_their_times(const Replay& result, std::int64_t period_ns) {
    for (std::size_t i = 0; i < result.samples.size(); ++i) {
      EXPECT_EQ(result.times_ns[i] % period_ns, 0);
      const std::int64_t frame = result.times_ns[i] / period_ns;
      EXPECT_NEAR(result.first_pixels[i], frame * 10 + 20, 3);
    }
  }
};

TEST_F(VideoLog, TimesComeFromTheRigOrElseFromTheFile) {
  std::string times;
  for (int i = 0; i < kFrames; ++i) times += std::to_string(i) + "\n";
  folder.write("t.txt", times);
  for (const auto& [keys, period_ms] :
       {std::pair("", 40), std::pair("fps: 10", 100), std::pair("times: t.txt", 1000)}) {
    const Replay result = replay(camera(keys), "", 2);
    EXPECT_EQ(result.samples.size(), kFrames);
    expect_frames_at_their_times(result, period_ms * kMs);
  }
}

TEST_F(VideoLog, ADamagedFrameIsSkippedInSilenceAndShiftsNoTime) {
  std::string bytes = folder.read("drive.avi");
  std::size_t start = 0;
  for (int i = 0; i <= 7; ++i) start = bytes.find("\xFF\xD8", start + 1);
  const std::size_t length = bytes.find("\xFF\xD9", start) - start;
  folder.write("drive.avi", bytes.replace(start, length, length, '\0'));
  testing::internal::CaptureStderr();
  const Replay result = replay(camera("fps: 10"));
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(result.samples.size(), kFrames - 1);
  EXPECT_THAT(result.skipped[0].at(kDamagedFrame).first, HasSubstr("drive.avi, frame 7"));
  expect_frames_at_their_times(result, 100 * kMs);
}

TEST_F(VideoLog, AFileThatIsNoVideoIsAnError) {
  log = folder.write("drive.mp4", "not a video");
  EXPECT_THAT(error_of(camera("")), HasSubstr("drive.mp4: is not a video"));
}

TEST_F(VideoLog, AMissingModuleIsAnErrorWithItsCure) {
  setenv("TREADLIGHT_MODULE_DIR", folder.root().c_str(), 1);
  EXPECT_THAT(error_of(camera("")), HasSubstr("video.so, which is missing; install OpenCV"));
}

}  // namespace
}  // namespace treadlight
