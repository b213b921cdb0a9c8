"""The labeling algorithm: `kernels` sweeps a graph once, and `Beam` and `Labeler` steer it."""
