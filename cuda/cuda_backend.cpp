#include "cuda/cuda_backend.h"

#include <algorithm>
#include <cstring>
#include <optional>

#include "cuda/buffers.h"
#include "cuda/device_image.h"
#include "cuda/flow_solver.h"
#include "cuda/uploader.h"
#include "host/kernels/argument_checks.h"

namespace treadlight::cuda {
namespace {

struct DeviceTable : RemapTable {
  Size size;
  Size source_size;
  Stream::Memory entries;
};

/// How many places one way a job answers for. Where there are several jobs, each also scores a rim.
int places_per_job(int places) { return places <= kSearchSpan ? kSearchSpan : kSearchSpan - 2; }

void add_search_jobs(const PatchQuery& query, int index, Rect places, std::vector<SearchJob>& jobs) {
  const int across = places_per_job(places.width);
  const int down = places_per_job(places.height);
  for (int y = 0; y < places.height; y += down) {
    for (int x = 0; x < places.width; x += across) {
      const Rect own{x, y, std::min(across, places.width - x), std::min(down, places.height - y)};
      jobs.push_back({places, own, query, index});
    }
  }
}

// Every call that uses `queries_` or `results_` waits before it returns, so the next one finds them free.
class CudaBackend : public Backend {
 public:
  CudaBackend() {
    constexpr unsigned kQuestion = 0x7EAD1167;
    const Shared<unsigned> answer = results_.reserve<unsigned>(1);
    *answer.host = 0;
    queue_probe(stream_, kQuestion, answer.device);
    stream_.wait();
    if (*answer.host != ~kQuestion) throw BackendFault("a trial kernel on the GPU gave a wrong result");
  }

  const char* name() const override { return "cuda"; }

  std::unique_ptr<Image> make_image(Size size) override {
    check_image_size(size);
    return std::make_unique<DeviceImage>(stream_, size);
  }

  std::unique_ptr<RemapTable> make_table(Size size, Size source_size,
                                         const std::vector<Point>& sources) override {
    check_table(size, source_size, sources);
    const int pitch = table_pitch_for(size.width);
    const std::size_t bytes = sizeof(FixedPoint) * pitch * size.height;
    const Stream::Memory staging = stream_.allocate_pinned(bytes);
    auto* entry = static_cast<FixedPoint*>(staging.get());
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < pitch; ++x) {
        *entry++ = x < size.width ? table_entry(sources[y * size.width + x], source_size) : FixedPoint{};
      }
    }
    auto table = std::make_unique<DeviceTable>();
    table->size = size;
    table->source_size = source_size;
    table->entries = stream_.allocate_on_device(bytes);
    queue_copy(stream_, table->entries.get(), staging.get(), bytes, cudaMemcpyHostToDevice);
    stream_.wait();
    return table;
  }

  void upload(const ImageView& source, Image& grey) override {
    check_upload(source, grey);
    uploader_.upload(source, canvas(grey));
  }

  void download(const Image& source, GreyImage& copy) override {
    const Plane pixels = plane(source);
    const std::uint8_t* rows = fetch(pixels.data, on_device(source).bytes());
    copy.width = pixels.size.width;
    copy.height = pixels.size.height;
    copy.pixels.resize(static_cast<std::size_t>(copy.width) * copy.height);
    for (int y = 0; y < copy.height; ++y) {
      std::memcpy(&copy.pixels[y * copy.width], rows + y * pixels.stride, copy.width);
    }
  }

  void copy(const Image& source, Image& destination) override {
    check_copy(source, destination);
    queue_copy(stream_, canvas(destination).data, plane(source).data, on_device(source).bytes(),
               cudaMemcpyDeviceToDevice);
  }

  void halve(const Image& source, Image& half) override {
    check_halve(source, half);
    queue_halve(stream_, plane(source), canvas(half));
  }

  void remap(const Image& source, const RemapTable& table, Image& destination) override {
    const auto& own = static_cast<const DeviceTable&>(table);
    check_remap(source, own.size, own.source_size, destination);
    queue_remap(stream_, plane(source), static_cast<const FixedPoint*>(own.entries.get()),
                canvas(destination));
  }

  void warp(const Image& source, const Homography& source_from_destination, Image& destination) override {
    check_warp(source, destination);
    queue_warp(stream_, plane(source), source_from_destination, canvas(destination));
  }

  void normalise(const Image& source, const Image* mask, Image& texture) override {
    check_normalise(source, mask, texture);
    queue_normalise(stream_, plane(source), mask != nullptr ? plane(*mask) : Plane{}, canvas(texture));
  }

  void corners(const Image& image, const CornerOptions& options, std::vector<Corner>& found) override {
    check_corners(options);
    const CornerGrid grid = corner_grid(image.size(), options);
    found.resize(static_cast<std::size_t>(grid.columns) * grid.rows);
    if (found.empty()) return;
    // Room for the whole picture's cells, so that a region that moves or grows allocates nothing.
    const std::size_t most_cells = static_cast<std::size_t>(image.size().width / grid.cell_px + 2) *
                                   (image.size().height / grid.cell_px + 2);
    Rank* const cells = cells_.reserve<Rank>(most_cells);
    queue_clear(stream_, cells, found.size() * sizeof(Rank));
    queue_corners(stream_, plane(image), options.score, grid, cells);
    const Rank* const ranks = fetch(cells, found.size());
    std::transform(ranks, ranks + found.size(), found.begin(), corner_of);
    rank_corners(options, found);
  }

  void search(const Image& from, const Image& to, Size patch, const std::vector<PatchQuery>& queries,
              std::vector<PatchMatch>& matches) override {
    check_search(patch);
    matches.assign(queries.size(), {});
    jobs_.clear();
    for (std::size_t i = 0; i < queries.size(); ++i) {
      add_search_jobs(queries[i], i, patch_places(queries[i], patch, from.size(), to.size()), jobs_);
    }
    if (jobs_.empty()) return;
    const Shared<SearchResult> results = results_.reserve<SearchResult>(jobs_.size());
    queue_search(stream_, plane(from), plane(to), patch, offer(jobs_), jobs_.size(), results.device);
    stream_.wait();
    Rank best = 0;
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      if (i > 0 && jobs_[i].query_index != jobs_[i - 1].query_index) best = 0;
      if (results.host[i].rank <= best) continue;
      best = results.host[i].rank;
      matches[jobs_[i].query_index] = results.host[i].match;
    }
  }

  void track(const Pyramid& from, const Pyramid& to, const TrackOptions& options,
             const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) override {
    const TrackOptions checked = checked_track_options(from, to, options);
    tracks.clear();
    if (queries.empty()) return;
    TrackLevels levels;
    for (int level = 0; level < checked.levels; ++level) {
      levels.from[level] = plane(*from[level]);
      levels.to[level] = plane(*to[level]);
    }
    const Shared<Track> results = results_.reserve<Track>(queries.size());
    queue_track(stream_, levels, checked, offer(queries), queries.size(), results.device);
    stream_.wait();
    tracks.assign(results.host, results.host + queries.size());
  }

  void align(const Image& from, const Image& to, int cell_px, std::vector<AlignmentSums>& cells) override {
    check_align(from, to, cell_px);
    const Size grid{from.size().width / cell_px, from.size().height / cell_px};
    const int count = grid.width * grid.height;
    cells.clear();
    if (count == 0) return;
    const Shared<AlignmentSums> results = results_.reserve<AlignmentSums>(count);
    queue_align(stream_, plane(from), plane(to), cell_px, grid, results.device);
    stream_.wait();
    cells.assign(results.host, results.host + count);
  }

  void dense_flow(const Image& from, const Image& to, FlowPreset preset, const FlowField* initial,
                  FlowField& flow) override {
    check_dense_flow(from, to, initial);
    if (!solver_ || !solver_->serves(from.size(), preset))
      solver_.emplace(*this, stream_, from.size(), preset);
    solver_->solve(from, to, initial, flow);
  }

  void run_fixed(const void* key, const std::function<void()>& steps) override { stream_.replay(key, steps); }

 private:
  /// Puts `values` where a kernel can read them.
  template <class T>
  const T* offer(const std::vector<T>& values) {
    const Shared<T> shared = queries_.reserve<T>(values.size());
    std::copy(values.begin(), values.end(), shared.host);
    return shared.device;
  }

  /// Waits for a copy of device memory, which is valid until the next call.
  template <class T>
  const T* fetch(const T* values, std::size_t count) {
    T* const copy = results_.reserve<T>(count).host;
    queue_copy(stream_, copy, values, count * sizeof(T), cudaMemcpyDeviceToHost);
    stream_.wait();
    return copy;
  }

  Stream stream_;
  Uploader uploader_{stream_};
  MappedBuffer queries_{stream_};
  MappedBuffer results_{stream_};
  DeviceBuffer cells_{stream_};
  std::vector<SearchJob> jobs_;
  std::optional<FlowSolver> solver_;
};

}  // namespace
}  // namespace treadlight::cuda

std::unique_ptr<treadlight::Backend> treadlight::make_cuda_backend() {
  return std::make_unique<cuda::CudaBackend>();
}
