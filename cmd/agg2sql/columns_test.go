package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnExistingTableWithAStatedColumn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.db")
	runSQL(t, path, `CREATE TABLE log AS SELECT 86400 AS at`)
	must(t, os.Chmod(path, 0o444))
	for column, want := range map[string]string{
		"at=seconds":    `{"at":{"$date":"1970-01-02T00:00:00Z"}}`,
		"log.at=millis": `{"at":{"$date":"1970-01-01T00:01:26.4Z"}}`,
		"at=hours":      `no column type "hours"`,
		"at":            `NAME=TYPE`,
	} {
		for _, command := range [][]string{{"run", "[]"}, {"export"}} {
			var output bytes.Buffer
			execute(t.Context(), append(command, "--db", path, "--column", column), strings.NewReader(""), &output, &output)
			if !strings.Contains(output.String(), want) {
				t.Errorf("%s --column %s: want %s, got %s", command[0], column, want, &output)
			}
		}
	}
}
