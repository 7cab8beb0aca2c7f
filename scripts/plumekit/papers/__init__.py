"""What each source states, set beside what plumekit computes."""
