//! Auricle's signal processing. No files, threads, clocks or hosts.
