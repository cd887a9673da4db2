#include "tools/report/report.h"

#include <gmock/gmock.h>

#include <cmath>

#include "tools/report/figures.h"

namespace treadlight {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr std::int64_t kSecondNs = 1'000'000'000;

State state_at(double time_s, double x_m, double y_m = 0) {
  State state;
  state.time_ns = std::llround(time_s * 1e9);
  state.position_m = {x_m, y_m, 0};
  return state;
}

/// Ten seconds along x at 1 m/s. The wheels claim 1.5 m/s, and slip is flagged from 2 s to 5 s.
Trace straight_run() {
  Trace trace;
  for (int step = 0; step <= 1000; ++step) {
    State state = state_at(step / 100.0, step / 100.0);
    state.slip = step > 200 && step <= 500 ? 1 : 0;
    trace.add_wheels_alone({state.time_ns, 1.5 * step / 100, 0, 0});
    trace.add_state(state);
  }
  return trace;
}

void add_truth(Trace& trace, const std::vector<Waypoint>& poses) {
  std::size_t next = 0;
  trace.add_truth([&] { return next < poses.size() ? std::optional(poses[next++]) : std::nullopt; });
}

std::string page(const Trace& trace) { return report_html("log", {}, {}, trace, {}); }

TEST(Report, TheVerdictGivesBothErrorsWhateverFrameTheTruthIsIn) {
  Trace trace = straight_run();
  add_truth(trace,
            {{-kSecondNs, 7, 1.98, M_PI / 2}, {11 * kSecondNs, 7, 14.22, M_PI / 2}});  // 1.02 m/s along y
  EXPECT_THAT(page(trace),
              HasSubstr("<h1>Ended 200 mm from the truth after 10 m. Wheels alone ended 4.8 m from it."));
  EXPECT_THAT(page(trace), HasSubstr("The wheels slipped for 3.0 s."));
}

TEST(Report, ATruthThatCoversPartOfTheRunIsJudgedOnThatPart) {
  Trace trace = straight_run();
  add_truth(trace, {{4 * kSecondNs, 0, 0, 0}, {8 * kSecondNs, 4.1, 0, 0}});
  EXPECT_THAT(page(trace), HasSubstr("Ended 100 mm from the truth after 4 m."));
}

TEST(Report, ZerosBeforeTheTruthsFirstFixDoNotTurnIt) {
  Trace trace = straight_run();
  add_truth(trace, {{0, 0, 0, 0},
                    {kSecondNs / 10, 0, 0, 0},
                    {kSecondNs / 5, 3, 0.2, M_PI / 2},
                    {10 * kSecondNs, 3, 10, M_PI / 2}});
  EXPECT_THAT(page(trace), HasSubstr("Ended 0 mm from the truth after 9.8 m."));
}

TEST(Report, WithoutTruthItGivesItsOwnBoundAndSaysWhenItWasLost) {
  Trace trace;
  trace.add_state(state_at(0, 0));
  State state = state_at(2, 3, 4);
  state.pose_covariance[0] = state.pose_covariance[7] = 0.025;  // eigenvalues 0.04 and 0.01
  state.pose_covariance[1] = state.pose_covariance[6] = 0.015;
  state.status = Status::lost;
  trace.add_state(state);
  EXPECT_THAT(page(trace), HasSubstr("Travelled 5 m. The end is known to within 600 mm"));
  EXPECT_THAT(page(trace), HasSubstr("Nothing measured the travel for 2.0 s"));
}

TEST(Report, SlipIsMarkedOnThePathWhereItWasFlagged) {
  const Curve slip = path_figure(straight_run().points()).curves.front();
  ASSERT_EQ(slip.pieces.size(), 1U);
  EXPECT_NEAR(slip.pieces[0].front().x, 2, 0.06);
  EXPECT_NEAR(slip.pieces[0].back().x, 5, 0.06);
}

TEST(Report, ADayOfDrivingStaysSmallAndKeepsItsTotals) {
  Trace trace;
  for (int second = 0; second <= 86400; ++second) {
    State state = state_at(second, 50 * std::sin(second / 100.0), 50 * std::cos(second / 100.0) - 50);
    state.slip = second % 1000 == 1 ? 1 : 0;
    trace.add_state(state);
  }
  EXPECT_LE(trace.points().size(), Trace::kMaxPoints);
  EXPECT_GE(trace.points().size(), Trace::kMaxPoints / 4);
  EXPECT_EQ(trace.points().back().estimate.time_ns, 86400 * kSecondNs);
  EXPECT_NEAR(trace.points().back().path_m, 43200, 1);
  EXPECT_NEAR(trace.points().back().slipping_s, 87, 1e-6);
  EXPECT_LT(page(trace).size(), 150'000U);
}

TEST(Report, NamesStayText) {
  const std::string hostile = "<script>\"&'";
  Rig rig;
  rig.sensors.emplace_back().name = hostile;
  const Summary summary{"cpu", hostile, {{5, {{hostile, 2}}, {{hostile, 1}}}}, {{hostile, {1, 0.1}}}};
  const std::string html = report_html(hostile, rig, summary, straight_run(), {hostile});
  EXPECT_THAT(html, Not(HasSubstr("<script")));
  EXPECT_THAT(html, HasSubstr("<td>&#60;script&#62;&#34;&#38;&#39;</td>"));
}

TEST(Report, ARobotThatNeverMovedStillGetsFinitePlots) {
  Trace trace;
  EXPECT_THAT(page(trace), HasSubstr("No sample gave a pose"));
  trace.add_state(state_at(1, 0));
  EXPECT_THAT(page(trace), HasSubstr("<svg"));
  EXPECT_THAT(page(trace), Not(HasSubstr("nan")));
  EXPECT_THAT(page(trace), Not(HasSubstr("inf")));
}

}  // namespace
}  // namespace treadlight
