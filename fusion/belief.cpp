#include "fusion/belief.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

void add_scaled(double* __restrict sum, const double* __restrict values, double weight, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) sum[i] += weight * values[i];
}

double evaluate(const LinearForm& form, const double* values) {
  double sum = 0;
  for (const LinearForm::Term& term : form) sum += term.weight * values[term.state];
  return sum;
}

}  // namespace

int Belief::add(double value, double sigma, double reach) {
  const std::size_t count = states_.size();
  std::vector<double> grown((count + 1) * (count + 1));
  for (std::size_t i = 0; i < count; ++i)
    std::copy_n(&covariance_[i * count], count, &grown[i * (count + 1)]);
  grown.back() = sigma * sigma;
  covariance_ = std::move(grown);
  states_.push_back({value, value - reach, value + reach});
  return size() - 1;
}

int Belief::add_vector(double sigma, double reach) {
  for (int i = 0; i < 3; ++i) add(0, sigma, reach);
  return size() - 3;
}

int Belief::add_assumption() {
  const int state = add(0, 0);
  states_[state].assumption = true;
  return state;
}

int Belief::add_pose() {
  const int pose = add_vector(0);
  add_vector(0);
  states_[pose].rotation = static_cast<int>(rotations_.size());
  rotations_.emplace_back(Eigen::Matrix3d::Identity());
  return pose;
}

Eigen::Vector3d Belief::vector(int first) const {
  if (first == kAbsent) return Eigen::Vector3d::Zero();
  return {value(first), value(first + 1), value(first + 2)};
}

void Belief::set(int state, double value) {
  Entry& entry = states_[state];
  entry.value = std::clamp(value, entry.lowest, entry.highest);
}

void Belief::set(int first, const Eigen::Vector3d& values) {
  for (int i = 0; i < 3; ++i) set(first + i, values[i]);
}

double Belief::covariance(const LinearForm& first, const LinearForm& second) const {
  double sum = 0;
  for (const LinearForm::Term& term : first) {
    sum += term.weight * evaluate(second, &covariance_[term.state * states_.size()]);
  }
  return sum;
}

void Belief::hold(int first, bool held, int count) {
  if (first == kAbsent) return;
  for (int i = first; i < first + count; ++i) {
    states_[i].held = held;
    states_[i].calibration = true;
  }
}

void Belief::hold_calibration() {
  for (Entry& entry : states_) entry.held = entry.held || entry.calibration;
}

void Belief::remember_calibration() {
  for (int i = 0; i < size(); ++i) states_[i].notes = {states_[i].notes[1], {value(i), variance(i)}};
}

void Belief::revert_calibration() {
  const std::size_t n = states_.size();
  std::vector<double>& along = correction_.items;
  along.resize(n);
  for (int state = 0; state < size(); ++state) {
    std::array<Note, 2>& notes = states_[state].notes;
    const double learnt_variance = notes[0].variance - variance(state);
    if (!states_[state].calibration || !(learnt_variance > 0 && variance(state) > 0)) continue;
    // The motion states go along, as far as they depend on this one.
    for (std::size_t i = 0; i < n; ++i) {
      along[i] = states_[i].calibration || states_[i].assumption ? 0 : column(state)[i] / variance(state);
    }
    along[state] = 1;
    const double change = (notes[0].value - value(state)) / std::sqrt(learnt_variance);
    for (double& share : along) share *= std::sqrt(learnt_variance);
    widen_along(along, change);
    notes[1] = notes[0];
  }
}

void Belief::widen_along(std::vector<double>& root, double step) {
  for (int i = 0; i < size(); ++i) add_scaled(column(i), root.data(), root[i], root.size());
  for (double& error : root) error *= step;
  shift(root);
}

void Belief::add_variance(int state, double variance) {
  if (state != kAbsent) column(state)[state] += variance;
}

void Belief::widen(int state, double variance, double most_sigma) {
  if (state == kAbsent) return;
  add_variance(state, std::max(0.0, std::min(variance, squared(most_sigma) - this->variance(state))));
}

void Belief::forget(int state, double sigma) {
  for (int i = 0; i < size(); ++i) column(i)[state] = column(state)[i] = 0;
  column(state)[state] = sigma * sigma;
}

// This is most of the filter's work. Four columns a pass save three quarters of the stores.
void Belief::multiply(const LinearForm& form, double* __restrict product) {
  const std::size_t n = states_.size();
  std::fill_n(product, n, 0.0);
  const LinearForm::Term* term = form.begin();
  for (; form.end() - term >= 4; term += 4) {
    const std::array<const double*, 4> c{column(term[0].state), column(term[1].state), column(term[2].state),
                                         column(term[3].state)};
    const std::array<double, 4> w{term[0].weight, term[1].weight, term[2].weight, term[3].weight};
    for (std::size_t i = 0; i < n; ++i)
      product[i] += (w[0] * c[0][i] + w[1] * c[1][i]) + (w[2] * c[2][i] + w[3] * c[3][i]);
  }
  for (; term != form.end(); ++term) add_scaled(product, column(term->state), term->weight, n);
}

void Belief::transform(const Change* changes, std::size_t count) {
  const std::size_t n = states_.size();
  std::vector<double>& products = columns_.items;
  products.resize(std::max(products.size(), count * n));
  for (std::size_t i = 0; i < count; ++i) multiply(changes[i].form, &products[i * n]);
  for (std::size_t i = 0; i < count; ++i) {
    const int state = changes[i].state;
    std::copy_n(&products[i * n], n, column(state));
    for (std::size_t j = 0; j < n; ++j) covariance_[j * n + state] = products[i * n + j];
  }
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const double both =
          evaluate(changes[j].form, &products[i * n]) + changes[i].noise.dot(changes[j].noise);
      column(changes[i].state)[changes[j].state] = column(changes[j].state)[changes[i].state] = both;
    }
  }
}

// A product of one vector with itself keeps the covariance symmetric to the last bit.
void Belief::absorb(const double* root, double residual) {
  const std::size_t n = states_.size();
  std::vector<double>& masked = masked_.items;
  masked.resize(n);
  for (std::size_t i = 0; i < n; ++i) masked[i] = states_[i].held ? 0 : root[i];
  for (int i = 0; i < size(); ++i) {
    if (root[i] == 0) continue;
    add_scaled(column(i), states_[i].held ? masked.data() : root, -root[i], n);
  }
  add_scaled(correction_.items.data(), masked.data(), residual, n);
}

void Belief::update(const Evidence& evidence) {
  const std::size_t n = states_.size();
  std::vector<double>& gains = columns_.items;
  gains.resize(std::max(gains.size(), evidence.rows * n));
  correction_.items.assign(n, 0);
  Matrix6d spread = evidence.noise;
  Vector6d residual = evidence.residual;
  for (int i = 0; i < evidence.rows; ++i) {
    multiply(evidence.forms[i], &gains[i * n]);
    for (int j = 0; j <= i; ++j) spread(i, j) += evaluate(evidence.forms[j], &gains[i * n]);
  }
  // Cholesky elimination turns the rows into independent ones of unit variance.
  for (int i = 0; i < evidence.rows; ++i) {
    if (!(spread(i, i) > 0)) continue;
    const double inverse_sigma = 1 / std::sqrt(spread(i, i));
    double* root = &gains[i * n];
    for (std::size_t k = 0; k < n; ++k) root[k] *= inverse_sigma;
    residual[i] *= inverse_sigma;
    spread.col(i) *= inverse_sigma;
    for (int j = i + 1; j < evidence.rows; ++j) {
      add_scaled(&gains[j * n], root, -spread(j, i), n);
      residual[j] -= spread(j, i) * residual[i];
      for (int k = i + 1; k <= j; ++k) spread(j, k) -= spread(j, i) * spread(k, i);
    }
    absorb(root, residual[i]);
  }
  shift(correction_.items);
}

void Belief::update(int state, double measured, double noise_variance) {
  const std::size_t n = states_.size();
  const double inverse_sigma = 1 / std::sqrt(variance(state) + noise_variance);
  std::vector<double>& root = columns_.items;
  root.resize(std::max(root.size(), n));
  for (std::size_t i = 0; i < n; ++i) root[i] = column(state)[i] * inverse_sigma;
  correction_.items.assign(n, 0);
  absorb(root.data(), (measured - value(state)) * inverse_sigma);
  shift(correction_.items);
}

// This is an update with negative noise. Held states took nothing from the assumption, and give nothing back.
void Belief::loosen(int state, double old_variance, double new_variance, double most_change) {
  const std::size_t n = states_.size();
  if (!(new_variance > old_variance && old_variance > 0)) return;
  // Where the other evidence is faint, its sign would be amplified along with any error of the model.
  const double spread =
      std::max(1 / (1 / old_variance - 1 / new_variance) - variance(state), 0.1 * old_variance);
  const double inverse_sigma = 1 / std::sqrt(spread);
  std::vector<double>& root = correction_.items;
  root.resize(n);
  for (std::size_t i = 0; i < n; ++i) {
    root[i] = states_[i].held || states_[i].assumption ? 0 : column(state)[i] * inverse_sigma;
  }
  root[state] = variance(state) * inverse_sigma;
  const double most_step = most_change / std::max(root[state], 1e-12);
  widen_along(root, std::clamp(value(state) * inverse_sigma, -most_step, most_step));
}

void Belief::shift(const std::vector<double>& error) {
  for (int i = 0; i < size(); ++i) {
    if (states_[i].rotation == kAbsent) {
      set(i, value(i) + error[i]);
      continue;
    }
    set(i, vector(i) + Eigen::Vector3d(error[i], error[i + 1], error[i + 2]));
    rotation(i) = rotation_from_vector({error[i + 3], error[i + 4], error[i + 5]}) * rotation(i);
    i += 5;
  }
}

bool Belief::is_sound() const {
  for (int i = 0; i < size(); ++i) {
    if (!(std::abs(value(i)) < 1e12 && variance(i) > -1e-12 && variance(i) < 1e24)) return false;
  }
  return std::all_of(rotations_.begin(), rotations_.end(),
                     [](const Eigen::Matrix3d& r) { return r.allFinite(); });
}

}  // namespace treadlight
