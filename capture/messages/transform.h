#pragma once

#include <cmath>

#include "treadlight/vectors.h"

namespace treadlight {

constexpr double kDegreeRad = 3.14159265358979323846 / 180;

/// As tf and URDF have it. Takes points in one frame to another.
struct Transform {
  Quaternion rotation;
  Vector3 translation_m{};
};

inline Quaternion operator*(const Quaternion& a, const Quaternion& b) {
  return {a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y, a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
          a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w, a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z};
}

inline Quaternion inverse(const Quaternion& q) { return {-q.x, -q.y, -q.z, q.w}; }

inline Vector3 rotated(const Quaternion& q, const Vector3& v) {
  const Quaternion turned = q * Quaternion{v[0], v[1], v[2], 0} * inverse(q);
  return {turned.x, turned.y, turned.z};
}

inline Transform operator*(const Transform& a, const Transform& b) {
  const Vector3 t = rotated(a.rotation, b.translation_m);
  return {a.rotation * b.rotation,
          {a.translation_m[0] + t[0], a.translation_m[1] + t[1], a.translation_m[2] + t[2]}};
}

inline Transform inverse(const Transform& a) {
  const Vector3 t = rotated(inverse(a.rotation), a.translation_m);
  return {inverse(a.rotation), {-t[0], -t[1], -t[2]}};
}

/// Roll about x, then pitch about y, then yaw about z, all fixed axes.
inline Quaternion quaternion_from_rpy(const Vector3& rpy, double rad_per_unit = 1) {
  const auto sine = [&](int axis) { return std::sin(rpy[axis] * rad_per_unit / 2); };
  const auto cosine = [&](int axis) { return std::cos(rpy[axis] * rad_per_unit / 2); };
  return Quaternion{0, 0, sine(2), cosine(2)} * Quaternion{0, sine(1), 0, cosine(1)} *
         Quaternion{sine(0), 0, 0, cosine(0)};
}

/// From a camera's optical frame (x right, y down, z ahead) to its mount's (x ahead, y left, z up).
constexpr Quaternion kCameraFromOptical = {-0.5, 0.5, -0.5, 0.5};

}  // namespace treadlight
