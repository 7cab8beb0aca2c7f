"""First-order theory of spreading under steady and transient flow: Cirpka & Attinger (2003)."""
