// Each section prints one table.
#pragma once

#include "driver/session.hpp"

namespace acmg::bench {

// Beside the peers.
void speed_section(Session& session);
void peers_section(Session& session);
void memory_section(Session& session);
void large_section(Session& session);
void small_section(Session& session);
void matrices_section(Session& session);
void structures_section(Session& session);
void blocks_section(Session& session);
void ranks_section(Session& session);

// acmg in detail.
void iterations_section(Session& session);
void reuse_section(Session& session);
void bandwidth_section(Session& session);
void apply_section(Session& session);
void threads_section(Session& session);
void instructions_section(Session& session);
void composite_section(Session& session);

}  // namespace acmg::bench
