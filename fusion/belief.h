#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <limits>
#include <vector>

#include "geometry/camera_motion.h"

namespace treadlight {

using Vector6d = Eigen::Matrix<double, 6, 1>;

/// The index of a state that this rig does not need. It reads as zero.
constexpr int kAbsent = -1;

inline double squared(double value) { return value * value; }

/// A weighted sum of a few states' errors: one sparse row of a Jacobian.
class LinearForm {
 public:
  struct Term {
    int state;
    double weight;
  };

  void add(int state, double weight) {
    if (state != kAbsent && weight != 0) terms_.at(count_++) = {state, weight};
  }
  void add(int first_state, const Eigen::Vector3d& weights) {
    if (first_state == kAbsent) return;
    for (int i = 0; i < 3; ++i) add(first_state + i, weights[i]);
  }
  void add(const LinearForm& other) {
    for (const Term& term : other) add(term.state, term.weight);
  }
  const Term* begin() const { return terms_.data(); }
  const Term* end() const { return terms_.data() + count_; }

 private:
  std::array<Term, 24> terms_{};
  std::size_t count_ = 0;
};

/// One row of a transition: the error of `state` becomes `form`, plus independent unit noises, weighted.
/// The rows of one transition share those noises.
struct Change {
  static constexpr int kNoises = 12;
  int state = kAbsent;
  LinearForm form;
  Eigen::Matrix<double, kNoises, 1> noise = Eigen::Matrix<double, kNoises, 1>::Zero();
};

/// Up to six measured values, less their predictions.
struct Evidence {
  int rows = 0;
  std::array<LinearForm, 6> forms;
  Vector6d residual = Vector6d::Zero();
  Matrix6d noise = Matrix6d::Zero();
};

/// Working memory that a copy of its owner neither needs nor pays for.
template <class T>
struct Scratch {
  Scratch() = default;
  Scratch(const Scratch& /*other*/) {}
  Scratch& operator=(const Scratch& /*other*/) {
    return *this;
  }  // NOLINT(bugprone-unhandled-self-assignment)
  ~Scratch() = default;
  std::vector<T> items;
};

/// The values and the error covariance of an error-state Kalman filter, whatever they stand for.
class Belief {
 public:
  static constexpr double kUnbounded = std::numeric_limits<double>::infinity();

  /// Adds a state that corrections keep within `reach` of `value`, and gives its index.
  int add(double value, double sigma, double reach = kUnbounded);
  int add_vector(double sigma, double reach = kUnbounded);
  /// Adds a position and then a rotation, whose error turns it from the left.
  int add_pose();

  int size() const { return static_cast<int>(states_.size()); }
  double value(int state) const { return state == kAbsent ? 0 : states_[state].value; }
  Eigen::Vector3d vector(int first) const;
  void set(int state, double value);
  void set(int first, const Eigen::Vector3d& values);
  const Eigen::Matrix3d& rotation(int pose) const { return rotations_[states_[pose].rotation]; }
  Eigen::Matrix3d& rotation(int pose) { return rotations_[states_[pose].rotation]; }

  double covariance(int row, int column) const { return covariance_[column * states_.size() + row]; }
  double variance(int state) const { return covariance(state, state); }
  double covariance(const LinearForm& first, const LinearForm& second) const;

  /// A held state is not corrected, but its uncertainty counts in full (a Schmidt filter).
  void hold(int first, bool held, int count = 1);

  /// Holds every state that hold() has ever been called for.
  void hold_calibration();
  /// Notes those states as they are now, and keeps the note before.
  void remember_calibration();
  /// Takes back what they have learnt since the older note.
  void revert_calibration();

  void add_variance(int state, double variance);
  /// Adds variance, though not beyond `most_sigma`.
  void widen(int state, double variance, double most_sigma);
  /// Makes the error independent of all others.
  void forget(int state, double sigma);
  void transform(const Change* changes, std::size_t count);

  void update(const Evidence& evidence);
  void update(int state, double measured, double noise_variance);
  /// Undoes what an assumption did: that `state` was drawn around zero with `old_variance`, where
  /// `new_variance`, which is larger, would have been right. The state moves by at most `most_change`.
  void loosen(int state, double old_variance, double new_variance, double most_change);
  /// Adds a state for such an assumption. Undoing one leaves the others as they are.
  int add_assumption();

  /// Adds an error to the values.
  void shift(const std::vector<double>& error);
  bool is_sound() const;

 private:
  struct Note {
    double value = 0;
    double variance = 0;
  };

  struct Entry {
    double value;
    double lowest;
    double highest;
    int rotation = kAbsent;  ///< in a pose's first state: its index in rotations_
    bool held = false;
    bool calibration = false;
    bool assumption = false;
    std::array<Note, 2> notes{};  ///< the older first
  };

  double* column(int state) { return &covariance_[state * states_.size()]; }
  void multiply(const LinearForm& form, double* product);
  /// Takes the information of one whitened row, `root`, out of the covariance, and adds up its correction.
  void absorb(const double* root, double residual);
  /// Adds the outer product of `root` to the covariance, and `step` times `root` to the values.
  void widen_along(std::vector<double>& root, double step);

  std::vector<Entry> states_;
  std::vector<Eigen::Matrix3d> rotations_;
  std::vector<double> covariance_;
  Scratch<double> columns_;
  Scratch<double> masked_;
  Scratch<double> correction_;
};

}  // namespace treadlight
