"""The rules that real networks use. docs/guide/deployed.md says which form of each this is."""
