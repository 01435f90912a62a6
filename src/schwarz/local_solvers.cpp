#include "schwarz/local_solvers.hpp"

#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/product.hpp"
#include "schwarz/colouring.hpp"
#include "schwarz/subdomains.hpp"

namespace acmg {
namespace {

void gather_nodes(ConstVector x, Indices nodes, int size, Vector local) {
  for (Index k = 0; k < count_of(nodes); ++k) {
    for (int c = 0; c < size; ++c) local[k * size + c] = x[nodes[k] * size + c];
  }
}

/// local -= the listed nodes' rows of A x
void subtract_local_product(const Csr& a, ConstVector x, Indices nodes, Vector local) {
  with_block_size(a.block.height, [&](auto size) {
    for (Index k = 0; k < count_of(nodes); ++k) {
      for (int r = 0; r < size; ++r) {
        double sum = 0;
        for (Offset e = a.start[nodes[k]]; e < a.start[nodes[k] + 1]; ++e) {
          const double* row = &a.value[(static_cast<std::size_t>(e) * size + r) * size];
          for (int c = 0; c < size; ++c) sum += row[c] * x[a.column[e] * size + c];
        }
        local[k * size + r] -= sum;
      }
    }
  });
}

}  // namespace

LocalSolvers::LocalSolvers(const Csr& a, bool symmetric, const Lists& subdomains,
                           ConstVector magnitude)
    : a_(a), symmetric_(symmetric) {
  make_batches(subdomains);
  PerThread<Buffer<Index>> maps;
  run_tasks(count_of(batches_), [&](Index number) {
    Batch& batch = batches_[number];
    const Index count = count_of(batch.nodes);
    Buffer<Index>& local_number = maps.local();
    local_number.resize(a.rows, none);
    for (Index k = 0; k < count; ++k) local_number[batch.nodes[k]] = k;
    const Csr local = to_scalar(submatrix(a, batch.nodes, local_number, count));
    for (const Index node : batch.nodes) local_number[node] = none;

    batch.work.resize(local.rows);
    if (!magnitude.empty()) gather_nodes(magnitude, batch.nodes, a.block.height, batch.work);
    batch.inverse.emplace(local, symmetric, magnitude.empty() ? magnitude : batch.work);
  });
}

void LocalSolvers::make_batches(const Lists& subdomains) {
  constexpr Index batch_rows = 512;
  const Lists classes = colour_classes(coupled_subdomains(a_, subdomains));
  for (Index colour = 0; colour < classes.size(); ++colour) {
    const Index first = count_of(batches_);
    for (const Index subdomain : classes[colour]) {
      if (count_of(batches_) == first ||
          count_of(batches_.back().nodes) * a_.block.height >= batch_rows) {
        batches_.emplace_back();
      }
      Buffer<Index>& nodes = batches_.back().nodes;
      nodes.insert(nodes.end(), subdomains[subdomain].begin(), subdomains[subdomain].end());
    }
    colours_.push_back({first, count_of(batches_)});
  }
}

void LocalSolvers::Batch::add_solution(double weight, Vector x, int block_size, Side side) {
  apply_on_side(*inverse, work, work, side);
  for (Index k = 0; k < count_of(nodes); ++k) {
    for (int c = 0; c < block_size; ++c)
      x[nodes[k] * block_size + c] += weight * work[k * block_size + c];
  }
}

void LocalSolvers::add_solutions(double weight, ConstVector r, Vector z, Side side) {
  for (const Range colour : colours_) {
    run_tasks(colour.size(), [&](Index k) {
      Batch& batch = batches_[colour.begin + k];
      gather_nodes(r, batch.nodes, a_.block.height, batch.work);
      batch.add_solution(weight, z, a_.block.height, side);
    });
  }
}

void LocalSolvers::sweep(ConstVector b, Vector x, Order order, Side side) {
  const Csr& a = matrix(side);
  for (Index step = 0; step < colours(); ++step) {
    const Range colour = colours_[order == Order::forward ? step : colours() - 1 - step];
    run_tasks(colour.size(), [&](Index k) {
      Batch& batch = batches_[colour.begin + k];
      gather_nodes(b, batch.nodes, a.block.height, batch.work);
      subtract_local_product(a, x, batch.nodes, batch.work);
      batch.add_solution(1, x, a.block.height, side);
    });
  }
}

void LocalSolvers::residual(ConstVector b, ConstVector x, Vector r, Side side) {
  acmg::residual(matrix(side), b, x, r);
}

const Csr& LocalSolvers::matrix(Side side) {
  if (side == Side::plain || symmetric_) return a_;
  if (!transposed_) transposed_ = transpose(a_);
  return *transposed_;
}

double LocalSolvers::mean_cover() const {
  double total = 0;
  for (const Batch& batch : batches_) total += count_of(batch.nodes);
  return total / a_.rows;
}

}  // namespace acmg
