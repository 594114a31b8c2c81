"""What every layer needs from the machine: files, caches, threads and the compiler."""
