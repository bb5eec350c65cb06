"""Brain Invaders, after Andreev, Barachant, Lotte and Congedo (2016)."""
