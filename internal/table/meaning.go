package table

// Meaning says what the cells of an application's column stand for. A cell that does not
// fit its column's meaning is read as it is stored.
type Meaning int

// The meanings.
const (
	AsStored Meaning = iota
	Boolean          // 0 and 1, or the words true and false
	DateText         // as SQLite and the Go drivers write dates
	UnixSeconds
	UnixMillis
	JSON
)
