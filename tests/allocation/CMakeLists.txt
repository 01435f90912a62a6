# A program of its own, because it replaces the allocator.
acmg_tests(allocation LIBRARIES acmg::acmg)
