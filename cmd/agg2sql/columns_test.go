package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/sqlite"
)

func TestAnExistingTableWithAStatedColumn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.db")
	conn, err := sqlite.Open(path, sqlite.Options{Create: true})
	if err == nil {
		err = conn.Exec(t.Context(), `CREATE TABLE log AS SELECT 86400 AS at`)
	}
	if err != nil || conn.Close() != nil || os.Chmod(path, 0o444) != nil {
		t.Fatal("making the database:", err)
	}
	for column, want := range map[string]string{
		"at=seconds":    `{"at":{"$date":"1970-01-02T00:00:00Z"}}`,
		"log.at=millis": `{"at":{"$date":"1970-01-01T00:01:26.4Z"}}`,
		"at=hours":      `no column type "hours"`,
		"at":            `NAME=TYPE`,
	} {
		var output bytes.Buffer
		execute(t.Context(), []string{"run", "[]", "--db", path, "--column", column}, strings.NewReader(""), &output, &output)
		if !strings.Contains(output.String(), want) {
			t.Errorf("--column %s: want %s, got %s", column, want, &output)
		}
	}
}
