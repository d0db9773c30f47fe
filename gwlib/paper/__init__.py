"""The paper's methods: mappings, enumeration, the chain and its two estimators."""
