// Package bench holds only benchmarks: pipelines beside the SQL that a person would write for them.
package bench
