#include <gmock/gmock.h>

#include <optional>

#include "core/error.hpp"
#include "core/lists.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

using testing::ElementsAre;
using testing::StrEq;
using testing::ThrowsMessage;

TEST(Parallel, SumsAreTheSameBitForBitForAnyThreadCount) {
  const auto sum_on = [](int threads) {
    const ThreadScope scope(threads);
    return parallel_sum(300000, [](Index i) { return noise(i) / 3.0; });
  };
  for (const int threads : {2, 3, 7}) EXPECT_EQ(sum_on(threads), sum_on(1));
}

TEST(Parallel, TheLowestTasksExceptionReachesTheCaller) {
  const ThreadScope scope(3);
  const auto task = [](Index t) {
    if (t % 10 == 7) fail(Fault::matrix, "task {}", t);
  };
  EXPECT_THAT([&] { run_tasks(100, task); }, ThrowsMessage<Error>(StrEq("task 7")));
}

TEST(Parallel, IndicesWhereKeepsTheirOrder) {
  const Buffer<Index> found = indices_where(50000, [](Index i) { return i % 7 == 3; });
  EXPECT_EQ(found, tabulate<Index>(7143, [](Index k) { return 7 * k + 3; }));
}

TEST(Parallel, OffsetsPastTheLimitAreRefused) {
  Buffer<Index> fits{0, 2, 0, 3};
  EXPECT_EQ(counts_to_offsets(fits, "things"), 5);
  EXPECT_THAT(fits, ElementsAre(0, 2, 2, 5));
  Buffer<Index> too_many{0, INT32_MAX - 1, 5};
  EXPECT_THROW(counts_to_offsets(too_many, "things"), Error);
}

TEST(Lists, InvertingSkipsItemsThatAreNone) {
  Lists lists;
  lists.push_back(std::vector<Index>{2, none, 0});
  lists.push_back(std::vector<Index>{2});
  const Lists inverse = invert(lists, 3);
  EXPECT_THAT(inverse.start, ElementsAre(0, 1, 1, 3));
  EXPECT_THAT(inverse.items, ElementsAre(0, 0, 1));
}

TEST(Buffer, RecycledPagesNeverServeTwoBuffersAtOnce) {
  const KeptPages between_calls(9 << 20);
  constexpr Index megabyte = 1 << 18;
  std::vector<Buffer<Index>> alive(4);
  std::optional<MemoryScope> call;
  for (Index round = 0; round < 24; ++round) {
    if (round % 5 == 0) call.emplace(nullptr);
    alive[round % 4] = {};
    alive[round % 4] = Buffer<Index>((1 + round * 5 % 7) * megabyte + round, round);
    for (Index earlier = std::max(round - 3, 0); earlier <= round; ++earlier) {
      const Buffer<Index>& buffer = alive[earlier % 4];
      for (Index i = 0; i < count_of(buffer); i += 1024) ASSERT_EQ(buffer[i], earlier);
    }
  }
}

TEST(Buffer, TheLedgerFollowsEveryThreadAndADrainedBufferKeepsItsFront) {
  Ledger ledger;
  const MemoryScope memory(&ledger);
  const ThreadScope threads(3);
  std::vector<Buffer<Index>> parts(6);
  run_tasks(6, [&](Index part) { parts[part] = all_indices(1 << 20); });
  EXPECT_EQ(ledger.held, 24 << 20);
  {
    const Indices front = Indices(parts[0]).first(1 << 18);
    DrainingBuffer draining(parts[0]);
    draining.keep_first(front.size());
    parts[1] = Buffer<Index>(3 << 18, none);
    EXPECT_TRUE(std::ranges::equal(front, all_indices(1 << 18)));
  }
  parts.clear();
  EXPECT_EQ(ledger.held, 0);
  EXPECT_GE(ledger.peak, 24 << 20);
}

}  // namespace
}  // namespace acmg
