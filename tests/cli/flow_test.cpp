#include <cstring>

#include "pictures/read_picture.h"
#include "pictures/write_picture.h"
#include "tests/cli/program.h"
#include "tests/kernels/test_pictures.h"
#include "tools/cli/flow_files.h"

namespace treadlight {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// b.png is a.png moved by (2.5, -1).
class FlowCommand : public Program {
 protected:
  FlowCommand() {
    write_png(folder.path("a.png"), Waves(1).picture({80, 60}).view());
    write_png(folder.path("b.png"), Waves(1).picture({80, 60}, {2.5F, -1}).view());
  }
};

TEST_F(FlowCommand, WritesTheShiftAsAMiddleburyFile) {
  for (const std::string preset : {"fast", "accurate"}) {
    const Outcome outcome = call({"flow", "a.png", "b.png", "--out", preset + ".flo", "--preset", preset});
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    const std::string bytes = folder.read(preset + ".flo");
    ASSERT_EQ(bytes.size(), 12U + 8 * 80 * 60);
    EXPECT_EQ(bytes.substr(0, 12), std::string("PIEH\x50\0\0\0\x3c\0\0\0", 12));
    float centre[2];
    std::memcpy(centre, &bytes[12 + 8 * (30 * 80 + 40)], sizeof centre);
    EXPECT_NEAR(centre[0], 2.5, 0.15);
    EXPECT_NEAR(centre[1], -1, 0.15);
  }
  EXPECT_NE(folder.read("fast.flo"), folder.read("accurate.flo"));
}

TEST_F(FlowCommand, PngNameGivesAPictureThatIsWhiteAtRestAndColouredInMotion) {
  ASSERT_EQ(call({"flow", "a.png", "a.png", "--out", "still.PNG"}).status, 0);
  EXPECT_THAT(read_picture(folder.path("still.PNG")).pixels, testing::Each(255));
  ASSERT_EQ(call({"flow", "a.png", "b.png", "--out", "moving.png"}).status, 0);
  const GreyImage moving = read_picture(folder.path("moving.png"));
  ASSERT_TRUE(size_of(moving) == (Size{80, 60}));
  EXPECT_LT(pixel(moving, 40, 30), 160);
}

TEST_F(FlowCommand, BadInputIsOneLineAndLosesNothing) {
  write_png(folder.path("small.png"), noise_picture({8, 6}, 1).view());
  folder.write("text.png", "not a picture");
  folder.write("f.flo", "earlier");
  const auto before = files_in(".");
  const std::pair<Words, std::string> cases[] = {
      {{"flow", "a.png", "gone.png", "--out", "f.flo"}, "gone.png"},
      {{"flow", "text.png", "b.png", "--out", "f.flo"}, "text.png"},
      {{"flow", "a.png", "small.png", "--out", "f.flo"}, "small.png: it is 8x6, but a.png is 80x60"},
      {{"flow", "a.png", "b.png", "--out", "f.jpg"}, ".flo or .png"},
      {{"flow", "a.png", "b.png", "--out", "./b.png"}, "overwrite an input"},
      {{"flow", "a.png", "b.png", "--out", "f.flo", "--preset", "best"}, "accurate"}};
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = call(arguments);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_EQ(outcome.err.find('\n'), outcome.err.size() - 1);
  }
  for (const std::string name : {"f.flo", "b.png"}) EXPECT_EQ(folder.read(name), before.at(name));
}

TEST(FlowColours, HueIsDirectionAndSaturationIsLength) {
  const FlowField field{{5, 1}, {0, 4, 1, -2, -0.5F}, {0, 0, 1.732F, 0, -0.866F}, {}};
  EXPECT_THAT(flow_colours(field, 2), ElementsAre(255, 255, 255,  // rest
                                                  255, 0, 0,      // right, and longer than full
                                                  255, 255, 0,    // 60 degrees down from that
                                                  0, 255, 255,    // left
                                                  testing::AnyOf(127, 128), testing::AnyOf(127, 128), 255));
}

}  // namespace
}  // namespace treadlight
