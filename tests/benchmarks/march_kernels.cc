// Each kernel of the fast path against the rate at which this machine reads a working set of the same size.
//
//     benchmark_march_kernels [ACTIVE_NODES]
#include <alisio/base/stopwatch.h>
#include <alisio/base/vectorised.h>
#include <alisio/march/compact_blocks.h>
#include <alisio/march/correction.h>
#include <alisio/march/predictor.h>
#include <alisio/physics/isotherm.h>

#include <fmt/core.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr Index block = 128;

/// A matrix with the 15 entries a row of a tetrahedral mesh, in the order of the fast path.
SparseMatrix tetrahedral_matrix(Index side) {
  std::vector<MatrixEntry> entries;
  std::vector<Point> positions;
  for (Index i = 0; i < side * side * side; ++i) {
    const Index x = i % side, y = i / side % side, z = i / side / side;
    positions.push_back({double(x), double(y), double(z)});
    entries.push_back({i, i, 3});
    for (int corner = 1; corner < 8; ++corner)
      if (const int dx = corner & 1, dy = corner >> 1 & 1, dz = corner >> 2;
          std::max({x + dx, y + dy, z + dz}) < side) {
        const Index j = i + dx + side * (dy + side * dz);
        entries.insert(entries.end(), {{i, j, -0.15}, {j, i, -0.15}});
      }
  }
  const SparseMatrix matrix = SparseMatrix::from_entries(count(positions), count(positions), entries);
  return matrix.submatrix(compact_block_ordering(matrix, positions, {}, block));
}

struct Kernel {
  std::string name;
  double bytes;
  std::function<void(NodeRange)> work;
  double seconds = 0;
};

/// The kernels take turns, as in a step, so that each finds the cache as the others left it.
void time_in_turns(std::vector<Kernel>& kernels, Index n) {
  constexpr int steps = 1000;
  for (Kernel& kernel : kernels)
    kernel.seconds = 0;
  for (int step = 0; step < steps; ++step)
    for (Kernel& kernel : kernels) {
      const Stopwatch watch;
      for (Index begin = 0; begin < n; begin += block)
        kernel.work({begin, std::min(n, begin + block)});
      kernel.seconds += watch.seconds() / steps;
    }
}

/// In bytes per second.
double reading_rate(double bytes) {
  const StreamedVector<std::int64_t> words(static_cast<std::size_t>(bytes) / 8, 1);
  constexpr int passes = 500;
  const Stopwatch watch;
  std::int64_t words_read = 0;
  for (int pass = 0; pass < passes; ++pass)
    words_read += vectorised([&] {
      const std::int64_t* const word = words.data();
      std::int64_t sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t k = 0; k < words.size(); ++k)
        sum += word[k];
      return sum;
    });
  return 8 * static_cast<double>(words_read) / watch.seconds();
}

void measure(Index side) {
  const DistributedMatrix matrix = DistributedMatrix::serial(tetrahedral_matrix(side));
  const Index n = matrix.rows.n_rows();
  ActiveSet active(matrix.rows, block);
  const SlicedMatrixPair both(matrix.rows, matrix.rows);
  FrontExchange exchange(matrix.layout, active);
  const Correction correction(matrix, active, exchange);
  Vector pairs(2 * n, 1), c(n, 1), q(n, 0.3), ratio(n, 750), products(2 * block);
  std::vector<float> estimate(block);
  Predictor predictor(FirstGuess::tracking, c, n);
  const Isotherm langmuir = Isotherm::langmuir(0.375, 4);

  std::vector<Kernel> kernels = {
      {"residual", both.bytes() + 16.0 * n,
       [&](NodeRange r) {
         vectorised([&] { both.multiply(r.begin, r.end, pairs.data(), products.data()); });
       }},
      {"error estimate", (4 * 6 + 4.0) * n,
       [&](NodeRange r) { vectorised([&] { correction.estimate(r, estimate.data()); }); }},
      {"predictor", (5 * 8 + 4.0) * n, [&](NodeRange r) { predictor.observe(r, c.data()); }},
      {"uptake", 3 * 8.0 * n,
       [&](NodeRange r) { langmuir.take_up(0.005, r.size(), &ratio[r.begin], &c[r.begin], &q[r.begin]); }}};
  double working_set = 0;
  for (const Kernel& kernel : kernels)
    working_set += kernel.bytes;
  const double rate = reading_rate(working_set);
  fmt::print("{} nodes; a working set of {:.1f} MB is read at {:.1f} GB/s\n", n, working_set / 1e6,
             rate / 1e9);

  allow_wide_vectors(false);
  time_in_turns(kernels, n);
  const std::vector<Kernel> narrow = kernels;
  allow_wide_vectors(true);
  time_in_turns(kernels, n);
  for (int k = 0; k < count(kernels); ++k)
    fmt::print(
        "{:<15} {:5.2f} ns/node {:4.0f} bytes/node {:4.0f} % of that rate; {:.1f}x as long without AVX2\n",
        kernels[k].name, 1e9 * kernels[k].seconds / n, kernels[k].bytes / n,
        100 * kernels[k].bytes / kernels[k].seconds / rate, narrow[k].seconds / kernels[k].seconds);

  std::vector<Kernel> plain = {{"", 0, [&, second = matrix.rows](NodeRange r) {
                                  for (Index i = r.begin; i < r.end; ++i)
                                    q[i] = matrix.rows.row_times(i, c.data()) -
                                           second.row_times(i, ratio.data());
                                }}};
  time_in_turns(plain, n);
  fmt::print("the residual takes {:.1f}x as long in compressed rows of doubles\n",
             plain[0].seconds / kernels[0].seconds);
}
} // namespace
} // namespace alisio

int main(int argc, char** argv) try {
  alisio::measure(std::lround(std::cbrt(argc > 1 ? std::stod(argv[1]) : 30000)));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
