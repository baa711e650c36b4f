package runtime_test

import (
	"bytes"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	_ "modernc.org/sqlite"
)

const applicationSchema = `
CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE, admin BOOLEAN, born DATE, seen DATETIME, prefs JSON, photo BLOB);
INSERT INTO users VALUES
  (2, 'bob', 0, '1990-02-03', '2024-01-02 03:04:05.678', '{"theme": "dark", "tags": ["a", 1.0]}', x'00ff'),
  (1, 'Bob', 1, NULL, '2024-01-02T05:04:05+02:00', NULL, NULL),
  (3, 'al', NULL, '1960-12-31', '2024-01-03 00:00', '{ "tags": ["a", 1] }', NULL);
CREATE TABLE readings (at TIMESTAMP, epoch INTEGER, level REAL, code TEXT, extra TEXT, "rowid" TEXT);
INSERT INTO readings VALUES
  ('2024-01-01 10:00:00.999999999 +0100 CET m=+0.001', 1700000000, 1.5, '12', '{"n": 1}', 'z'),
  ('2024-01-01 10:00:01.5+00:00', 1700003600, '', '7', '{"n": 2}', 'y'),
  ('2024-01-01T10:00:02Z', NULL, 12, '12', NULL, 'x');
CREATE TABLE messy (at DATE, flag BOOL, doc JSON);
INSERT INTO messy VALUES ('2024-02-30', 'true', '{"$date": "2024-01-01T00:00:00Z"}'), ('2024-02-29', 2, 'not json'), (5, 0, '"text"');
CREATE TABLE codes (b TEXT, a INT, n INT, PRIMARY KEY (a, b)) WITHOUT ROWID, STRICT;
INSERT INTO codes VALUES ('x', 12, 3000000000), ('y', 1, 2), ('w', 12, NULL);
CREATE VIEW admins AS SELECT name, seen FROM users WHERE admin;
`

func applicationDatabase(t *testing.T) (path string, plain *sql.DB) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "application.db")
	plain, err := sql.Open("sqlite", path)
	check(t, err)
	t.Cleanup(func() { check(t, plain.Close()) })
	_, err = plain.ExecContext(t.Context(), applicationSchema)
	check(t, err)
	return path, plain
}

func canonicalText(docs []value.Document) string {
	var text []byte
	for _, doc := range docs {
		text = append(format.AppendCanonical(text, value.OfDocument(doc)), '\n')
	}
	return string(text)
}

// onEveryEngine checks a pipeline's documents. With inGo, the SQL engine must decline it.
func onEveryEngine(t *testing.T, db *runtime.DB, pipeline, want string, inGo bool) {
	t.Helper()
	for _, engine := range engines {
		cursor, err := db.Aggregate(t.Context(), pipeline, runtime.WithEngine(engine.Engine))
		if inGo && engine.Engine == runtime.EngineSQL {
			if !errors.Is(err, runtime.ErrNotSQL) {
				t.Errorf("%s: want ErrNotSQL, got %v", pipeline, err)
			}
			continue
		}
		if err != nil {
			t.Fatalf("%s on %s: %v", pipeline, engine.name, err)
		}
		var docs []value.Document
		for cursor.Next(t.Context()) {
			var doc value.Document
			check(t, cursor.Decode(&doc))
			docs = append(docs, doc.Clone())
		}
		check(t, cursor.Err())
		if got, want := canonicalText(docs), canonicalText(documentsOf(t, want)); got != want {
			t.Errorf("%s on %s:\nwant %s\ngot  %s", pipeline, engine.name, want, got)
		}
	}
}

func TestApplicationTables(t *testing.T) {
	path, _ := applicationDatabase(t)
	before, err := os.ReadFile(path)
	check(t, err)
	db := open(t, path)
	check(t, db.SetColumnType("readings", "epoch", runtime.ColumnUnixSeconds))
	check(t, db.SetColumnType("readings", "extra", runtime.ColumnJSON))
	for pipeline, want := range map[string]string{
		`db.users.aggregate([{$limit: 2}])`: `
			{id: 1, name: "Bob", admin: true, born: null, seen: ISODate("2024-01-02T03:04:05Z"), prefs: null, photo: null}
			{id: 2, name: "bob", admin: false, born: ISODate("1990-02-03"), seen: ISODate("2024-01-02T03:04:05.678Z"),
				prefs: {theme: "dark", tags: ["a", 1.0]}, photo: BinData(0, "AP8=")}`,
		`db.users.aggregate([{$match: {name: "bob"}}, {$project: {id: 1}}])`:                          `{id: 2}`,
		`db.users.aggregate([{$group: {_id: "$name"}}])`:                                              `{_id: "Bob"} {_id: "al"} {_id: "bob"}`,
		`db.users.aggregate([{$set: {n: "$name"}}, {$sort: {n: -1}}, {$project: {id: 1}}])`:           `{id: 2} {id: 3} {id: 1}`,
		`db.users.aggregate([{$match: {"prefs.tags": ["a", 1]}}, {$project: {id: 1}}])`:               `{id: 2} {id: 3}`,
		`db.users.aggregate([{$match: {admin: 1}}])`:                                                  ``,
		`db.users.aggregate([{$match: {born: {$lt: ISODate("1970-01-01")}}}, {$project: {born: 1}}])`: `{born: ISODate("1960-12-31")}`,
		`db.readings.aggregate([{$project: {at: 1, epoch: 1, n: "$extra.n"}}])`: `
			{at: ISODate("2024-01-01T09:00:00.999Z"), epoch: ISODate("2023-11-14T22:13:20Z"), n: 1}
			{at: ISODate("2024-01-01T10:00:01.500Z"), epoch: ISODate("2023-11-14T23:13:20Z"), n: 2}
			{at: ISODate("2024-01-01T10:00:02Z"), epoch: null}`,
		`db.readings.aggregate([{$match: {level: {$gt: 1}}}, {$project: {rowid: 1}}])`:     `{rowid: "z"} {rowid: "x"}`,
		`db.readings.aggregate([{$match: {level: {$lte: "12"}}}, {$project: {rowid: 1}}])`: `{rowid: "y"}`,
		`db.readings.aggregate([{$group: {_id: null, mean: {$avg: "$level"}}}])`:           `{_id: null, mean: 6.75}`,
		`db.codes.aggregate([])`: `{b: "y", a: 1, n: 2} {b: "w", a: 12, n: null} {b: "x", a: 12, n: 3000000000}`,
		`db.codes.aggregate([{$lookup: {from: "readings", localField: "a", foreignField: "code", as: "r"}}, {$unwind: "$r"}])`:                        ``,
		`db.codes.aggregate([{$lookup: {from: "users", localField: "a", foreignField: "id", as: "u"}}, {$unwind: "$u"}, {$project: {v: "$u.name"}}])`: `{v: "Bob"}`,
		`db.admins.aggregate([{$match: {name: {$lt: "a"}}}])`:                                                                                         `{name: "Bob", seen: ISODate("2024-01-02T03:04:05Z")}`,
	} {
		onEveryEngine(t, db, pipeline, want, false)
	}
	onEveryEngine(t, db, `db.messy.aggregate([])`, `
		{at: "2024-02-30", flag: true, doc: ISODate("2024-01-01")}
		{at: ISODate("2024-02-29"), flag: 2, doc: "not json"}
		{at: 5, flag: false, doc: "text"}`, true)

	if _, err := db.Collection("users").InsertMany(t.Context(), numbers(1, 1)); err == nil {
		t.Error("an application's table was written")
	}
	if _, err := db.Aggregate(t.Context(), `db.codes.aggregate([{$out: "users"}])`); err == nil {
		t.Error("an application's table was replaced")
	}
	check(t, db.Close())
	after, err := os.ReadFile(path)
	check(t, err)
	if !bytes.Equal(before, after) {
		t.Error("the file changed")
	}
}

func TestApplicationWritesAreSeenByTheNextQuery(t *testing.T) {
	path, plain := applicationDatabase(t)
	db := open(t, path)
	const pipeline = `db.users.aggregate([{$group: {_id: null, last: {$max: "$seen"}, n: {$sum: "$born"}}}])`
	onEveryEngine(t, db, pipeline, `{_id: null, last: ISODate("2024-01-03"), n: 0}`, false)
	// The driver writes a time in Go's own form, and the number is no date at all.
	at := time.Date(2025, 6, 7, 8, 9, 10, 11_500_000, time.FixedZone("X", -90*60))
	_, err := plain.ExecContext(t.Context(), `INSERT INTO users (seen, born) VALUES (?, 41)`, at)
	check(t, err)
	onEveryEngine(t, db, pipeline, `{_id: null, last: ISODate("2025-06-07T09:39:10.011Z"), n: 41}`, true)
}

func TestNullAndMissingSurviveForeignWrites(t *testing.T) {
	path, plain := applicationDatabase(t)
	db := open(t, path)
	insert(t, db.Collection("own"), documentsOf(t, `{_id: 1, v: 1} {_id: 2} {_id: 3, v: 3}`))
	_, err := plain.ExecContext(t.Context(), `UPDATE own SET v = NULL WHERE _id = 3; INSERT INTO own (_id) VALUES (4); INSERT INTO own (_id, v) VALUES (5, 2.5)`)
	check(t, err)
	onEveryEngine(t, db, `db.own.aggregate([{$match: {v: {$exists: true}}}])`, `{_id: 1, v: 1} {_id: 3, v: null} {_id: 5, v: 2.5}`, false)
}

func TestAStatedTypeNeedsItsColumn(t *testing.T) {
	path, _ := applicationDatabase(t)
	db := open(t, path)
	if db.SetColumnType("users", "seen", "time") == nil {
		t.Error("an unknown type was accepted")
	}
	check(t, db.SetColumnType("users", "sen", runtime.ColumnDate))
	if _, err := db.Collection("users").Aggregate(t.Context(), `[]`); err == nil || !strings.Contains(err.Error(), `"sen"`) {
		t.Errorf("got %v", err)
	}
}
