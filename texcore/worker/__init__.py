"""The process that runs tools for a host. docs/architecture.md describes the conversation."""
