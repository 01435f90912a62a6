// The search for the fastest peer setting on a system.
#pragma once

#include <span>

#include "core/facts.hpp"
#include "driver/session.hpp"

namespace acmg::bench {

struct PeerSetting {
  std::string name;
  std::string program;
  Words arguments;
};

std::span<const PeerSetting> peer_settings();

enum class Numbering { reordered, meshers };

struct PeerResult {
  const PeerSetting* setting = nullptr;
  Readings readings;
  double seconds = not_measured;  ///< NaN if it was not tried, was cut off or did not converge
  double cutoff = not_measured;   ///< NaN if it was not tried
};

struct Contest {
  std::vector<PeerResult> results;  ///< one for each setting
  PeerResult best;
};

/// Every setting on the reordered matrix. The mesher's numbering, which slows them all, is tried
/// with those that came close.
Contest run_contest(Session& session, const Case& system, Numbering numbering,
                    std::span<const PeerSetting> settings = peer_settings());

PeerResult run_setting(Session& session, const Case& system, const PeerSetting& setting, int ranks,
                       const Words& arguments = {}, double repeat_below = INFINITY);

}  // namespace acmg::bench
