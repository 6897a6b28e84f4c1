# Nothing here is installed by default. docs/daemon.md says how to set up the service.
