#include "tools/cli/trajectory_files.h"

#include <cmath>

#include "tests/cli/program.h"

namespace treadlight {
namespace {

class Trajectory : public testing::Test {
 protected:
  TrajectoryTotals write(const std::vector<State>& states) const {
    OutputFile tum(folder.path("a.tum"));
    OutputFile csv(folder.path("a.csv"));
    TrajectoryFiles files(tum, csv);
    for (const State& state : states) files.add(state);
    const TrajectoryTotals totals = files.finish();
    OutputFile::commit_together({&tum, &csv});
    return totals;
  }

  static State at(std::int64_t time_ns, double x_m) {
    State state;
    state.time_ns = time_ns;
    state.position_m[0] = x_m;
    return state;
  }

  ScratchFolder folder;
};

TEST_F(Trajectory, EachValueGoesToItsColumn) {
  State state = at(1726834270644646921, 1);
  state.position_m = {1, -2, 0.0000034};
  // Roll 0.1, pitch 0.2 and yaw 0.3, from SciPy's Rotation.from_euler("xyz", ...).
  state.odom_from_body = {0.034270799, 0.106020511, 0.143572175, 0.983347443};
  state.velocity_m_s = {4, 5, 6};
  state.rate_rad_s = {7, 8, 9};
  state.pose_covariance.fill(99);
  state.pose_covariance[0] = 1.25e-9;
  state.pose_covariance[1] = -0.5;
  state.pose_covariance[6 + 1] = 2.5;
  state.pose_covariance[5 * 6 + 5] = 0.125;
  state.slip = 0.75;
  state.status = Status::degraded;
  write({state});
  EXPECT_EQ(
      folder.read("a.tum"),
      "1726834270.644646921 1.000000 -2.000000 0.000003 0.034270799 0.106020511 0.143572175 0.983347443\n");
  EXPECT_EQ(folder.read("a.csv"),
            "t,x,y,z,roll,pitch,yaw,vx,vy,vz,wx,wy,wz,var_x,cov_xy,var_y,var_yaw,slip,status\n"
            "1726834270.644646921,1.000000,-2.000000,0.000003,0.100000,0.200000,0.300000,4.000000,5.000000,"
            "6.000000,7.000000,8.000000,9.000000,1.25e-09,-0.5,2.5,0.125,0.750,degraded\n");
}

TEST_F(Trajectory, OfStatesThatADoubleCannotTellApartTheLastIsWritten) {
  constexpr std::int64_t kStartNs = 1700000000000000000;
  write({at(kStartNs, 1), at(kStartNs, 2), at(kStartNs + 50, 3), at(kStartNs + 2000, 4),
         at(kStartNs + 2000, 5)});
  const auto rows = table_of(folder.read("a.tum"), ' ');
  ASSERT_EQ(rows.size(), 2U);
  EXPECT_EQ(std::tie(rows[0][1], rows[1][1]), std::tuple("3.000000", "5.000000"));
  EXPECT_LT(std::stod(rows[0][0]), std::stod(rows[1][0]));
}

TEST_F(Trajectory, ATremblingPoseAddsNoDistance) {
  std::vector<State> states(1001);
  for (int i = 0; i <= 1000; ++i)
    states[i] = at(i * std::int64_t{10'000'000}, i < 500 ? i % 2 * 1e-3 : (i - 500) * 1e-3);
  const TrajectoryTotals totals = write(states);
  EXPECT_NEAR(totals.distance_m, 0.5, 1e-9);
  EXPECT_NEAR(totals.duration_s, 10, 1e-9);
}

}  // namespace
}  // namespace treadlight
