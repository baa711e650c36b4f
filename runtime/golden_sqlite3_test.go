package runtime_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

// checkPrintedSQL runs each case's printed SQL on the embedded SQLite and, where there is
// one, in the sqlite3 program, which must give the same rows.
func checkPrintedSQL(t *testing.T, path string, cases []*goldenCase) {
	stock, complaints := runInSQLite3(t, path, cases)
	embedded := connect(t, path)
	for i, c := range cases {
		want, err := rowsOf(t, embedded, c.sql)
		if (err != nil) != (c.code != 0) || err == nil && len(want) != len(c.documents) {
			t.Errorf("%s: the printed SQL gave %d rows and the error %v", c.name, len(want), err)
			continue
		}
		if stock == nil || needsNewerSQLite(c) {
			continue
		}
		got, stockErr := rowsOf(t, stock, fmt.Sprintf("SELECT * FROM case_%d ORDER BY rowid", i))
		switch {
		case err != nil && stockErr == nil:
			t.Errorf("%s: sqlite3 gave rows in place of the error %v", c.name, err)
		case err == nil && stockErr != nil:
			t.Errorf("%s: sqlite3 failed; for the whole file it said:\n%s", c.name, complaints)
		case err == nil:
			if diff := diffDocuments(want, got, c.unordered); diff != "" {
				t.Errorf("%s: the rows differ (-embedded +sqlite3):\n%s", c.name, diff)
			}
		}
	}
}

func needsNewerSQLite(c *goldenCase) bool { return strings.Contains(c.sql, "Needs SQLite") }

// runInSQLite3 has one process keep the rows of each case in a table, which spares
// reading values back from text. A case that fails leaves no table.
func runInSQLite3(t *testing.T, path string, cases []*goldenCase) (results sqlite.Conn, complaints string) {
	program, err := exec.LookPath("sqlite3")
	if err != nil {
		t.Log("there is no sqlite3 on the PATH, so the printed SQL ran only on the embedded SQLite")
		return nil, ""
	}
	var script strings.Builder
	script.WriteString("ATTACH 'results.db' AS results;\nPRAGMA results.synchronous = off;\nCREATE TABLE results.started (x);\n")
	for i, c := range cases {
		if !needsNewerSQLite(c) {
			fmt.Fprintf(&script, "CREATE TABLE results.case_%d AS\n%s\n", i, c.sql)
		}
	}
	command := exec.CommandContext(t.Context(), program, "-batch", path)
	command.Dir, command.Stdin = t.TempDir(), strings.NewReader(script.String())
	output, _ := command.CombinedOutput() // the cases that expect an error make it fail
	if strings.Contains(string(output), "Parse error") {
		t.Errorf("sqlite3 cannot compile some of the SQL:\n%s", output)
	}
	return connect(t, filepath.Join(command.Dir, "results.db")), string(output)
}

func connect(t *testing.T, path string) sqlite.Conn {
	t.Helper()
	conn, err := sqlite.Open(path, sqlite.Options{Create: true})
	check(t, err)
	t.Cleanup(func() { check(t, conn.Close()) })
	return conn
}

// rowsOf returns each row as a document whose fields are numbered.
func rowsOf(t *testing.T, conn sqlite.Conn, sql string) (docs []value.Document, err error) {
	err = sqlite.Each(t.Context(), conn, sql, nil, func(rows sqlite.Rows) error {
		var row value.Document
		for i := range rows.Columns() {
			row = append(row, value.Field{Name: strconv.Itoa(i + 1), Value: rows.Cell(i)})
		}
		owned, err := value.DecodeDocument(nil, row.AppendBSON(nil)) // cells are only lent
		docs = append(docs, owned)
		return err
	})
	return docs, err
}
