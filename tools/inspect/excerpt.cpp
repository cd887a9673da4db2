#include "tools/inspect/excerpt.h"

#include <algorithm>
#include <numeric>

#include "capture/logs/locate_source.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::size_t kMaxRows = 20000;
constexpr double kMaxValue = 1e20;

}  // namespace

Excerpt read_excerpt(const RigDraft& draft, const Candidate& candidate, const ColumnNames& names,
                     WheelQuantity wheel_reading) {
  ColumnRequest request{candidate.stream->source, "",           names, candidate.offer.type,
                        DriveType::free,          wheel_reading};
  request.source.columns.insert(candidate.offer.columns.begin(), candidate.offer.columns.end());
  Excerpt excerpt{{}, std::vector<std::vector<double>>(names.size())};
  try {
    const std::unique_ptr<Records> records =
        open_records(locate_source(request, draft.survey.log, {}), request);
    records->select_time();
    records->select(names);
    const auto is_good = [](const std::optional<double>& value) {
      return value && std::abs(*value) < kMaxValue;
    };
    Record record;
    for (std::size_t row = 0; row < kMaxRows && records->next(record); ++row) {
      const double time_s = 1e-9 * static_cast<double>(record.time_ns);
      if (!record.fault.empty() || !std::all_of(record.values.begin(), record.values.end(), is_good))
        continue;
      if (!excerpt.times_s.empty() && time_s <= excerpt.times_s.back()) continue;
      excerpt.times_s.push_back(time_s);
      for (std::size_t i = 0; i < names.size(); ++i)
        excerpt.columns[i].push_back(record.values[i].value_or(0));
    }
  } catch (const Error&) {
    excerpt.times_s.clear();
  }
  return excerpt;
}

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) /
         static_cast<double>(std::max<std::size_t>(values.size(), 1));
}

double usual_peak(std::vector<double> values) {
  if (values.empty()) return 0;
  for (double& value : values) value = std::abs(value);
  const auto peak = values.begin() + static_cast<std::ptrdiff_t>(values.size() * 99 / 100);
  std::nth_element(values.begin(), peak, values.end());
  return *peak;
}

}  // namespace treadlight
