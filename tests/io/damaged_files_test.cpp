#include <filesystem>
#include <fstream>
#include <random>

#include "reading.hpp"
#include "targets.hpp"

namespace acmg::test {
namespace {

/// Runs a fuzz target on its seeds and findings: whole, cut short, and with one byte changed.
void survive_damage(const char* name, void (*target)(std::string_view)) {
  constexpr std::string_view likely_bytes = "0129 \n\r-+.,;e\"%$\xFF";
  std::minstd_rand random(1);
  int files = 0;
  for (const auto& seed :
       std::filesystem::directory_iterator(ACMG_FUZZ_SEEDS "/" + std::string(name))) {
    std::ifstream file(seed.path(), std::ios::binary);
    const std::string whole(std::istreambuf_iterator<char>(file), {});
    EXPECT_NO_THROW(target(whole)) << seed.path();
    for (std::size_t k = 0; k < whole.size(); k += 1 + whole.size() / 200) {
      std::string changed = whole;
      changed[k] = likely_bytes[random() % likely_bytes.size()];
      EXPECT_NO_THROW(target(changed)) << seed.path() << " changed at " << k;
      EXPECT_NO_THROW(target(whole.substr(0, k))) << seed.path() << " cut at " << k;
    }
    ++files;
  }
  EXPECT_GT(files, 3);
}

TEST(DamagedFiles, AreRefusedOrSafeToUse) {
  for (const auto& [name, target] : fuzz::targets) survive_damage(name.c_str(), target);
}

}  // namespace
}  // namespace acmg::test
