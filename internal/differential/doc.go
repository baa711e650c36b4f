// Package differential holds only a test: generated pipelines must give the same
// documents in SQL as in Go.
package differential
