"""The log as files: exports, and the extracts in audit packs."""
