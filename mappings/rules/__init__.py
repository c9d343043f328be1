"""The rules, which work on MARC 21 and so serve every source."""
