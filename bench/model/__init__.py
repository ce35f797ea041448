"""Models whole calls: qemu traces them, and llvm-mca counts their cycles on a chosen core."""
