packages:
  - packages/*
  - apps/*
  - tooling

catalog:
  cli-table3: 0.6.5
  commander: 14.0.3
  esbuild: ^0.27.0
  fast-check: 4.11.1
  picocolors: 1.1.1
  vite: 8.4.4
  vitest: 4.1.12

ignoredBuiltDependencies:
  - esbuild

updateNotifier: false
