"""First-order theory of spreading under steady and transient flow. Equations are those of Cirpka & Attinger (2003)."""
