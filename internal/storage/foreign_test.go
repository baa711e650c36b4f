package storage

import (
	"slices"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/go-cmp/cmp"
)

func TestForeignWritesAreReadAndHealed(t *testing.T) {
	const (
		day   = `{"$date": {"$numberLong": "5"}}`
		first = `{"_id": 1, "at": ` + day + `, "n": 1, "o": {"k": 1}}`
	)
	for name, test := range map[string]struct {
		sql      string
		want     []string
		scanOnly bool
	}{
		"insert": {sql: `INSERT INTO c (_id, at, n, o) VALUES (2, 5, 2.5, '[1]'), (3, NULL, 'text', 'plain'), (4, 'x', 5000000000, x'00')`, want: []string{
			first, `{"_id": 2, "at": ` + day + `, "n": 2.5, "o": [1]}`, `{"_id": 3, "n": "text", "o": "plain"}`,
			`{"_id": 4, "at": "x", "n": 5000000000, "o": {"$binary": {"base64": "AA==", "subType": "00"}}}`,
		}},
		"no _id":         {sql: `INSERT INTO c (n) VALUES (1), (1)`, want: []string{first, `{"n": 1}`, `{"n": 1}`}},
		"copied layout":  {sql: `INSERT INTO c SELECT 'b', 1.5, n, o, _layout, _extra FROM c`, want: []string{first, `{"_id": "b", "at": 1.5, "n": 1, "o": {"k": 1}}`}},
		"update":         {sql: `UPDATE c SET at = at + 0, n = NULL, o = json_set(o, '$.k', 'v')`, want: []string{`{"_id": 1, "at": ` + day + `, "n": null, "o": {"k": "v"}}`}},
		"stated layout":  {sql: `UPDATE c SET _layout = 'llb?????'`, want: []string{`{"_id": {"$numberLong": "1"}, "at": {"$numberLong": "5"}, "n": true, "o": "{\"k\":1}"}`}},
		"malformed JSON": {sql: `UPDATE c SET o = '{"k":'`, want: []string{`{"_id": 1, "at": ` + day + `, "n": 1, "o": "{\"k\":"}`}, scanOnly: true},
		"overflow":       {sql: `UPDATE c SET _extra = '{"z":[1]}'`, want: []string{first[:len(first)-1] + `, "z": [1]}`}},
		"bad overflow":   {sql: `UPDATE c SET _extra = 7`, want: []string{first[:len(first)-1] + `, "_extra": "7"}`}, scanOnly: true},
		"added column":   {sql: `ALTER TABLE c ADD COLUMN s TEXT DEFAULT 'new'`, want: []string{first[:len(first)-1] + `, "s": "new"}`}},
		"generated":      {sql: `ALTER TABLE c ADD COLUMN z AS (n + 1)`, want: []string{first}},
		"column again":   {sql: `ALTER TABLE c DROP COLUMN at; ALTER TABLE c ADD COLUMN "at"`, want: []string{`{"_id": 1, "at": null, "n": 1, "o": {"k": 1}}`}},
		"no trigger":     {sql: `DROP TRIGGER _agg2sql_insert_c; INSERT INTO c (_id) VALUES ('b')`, want: []string{first, `{"_id": "b"}`}},
		"no index":       {sql: `DROP INDEX _agg2sql_id_c; UPDATE c SET n = 1; VACUUM`, want: []string{first}},
	} {
		t.Run(name, func(t *testing.T) {
			s := openFile(t)
			insert(t, s, "c", first)
			holds(t, s, "c", parse(t, first))
			run(t, s, test.sql)
			want := parse(t, test.want...)
			stamped := holds(t, s, "c", want)
			if !stamped.Reconciled || stamped.ScanOnly != test.scanOnly || holds(t, s, "c", want) != stamped {
				t.Errorf("before healing: %+v", stamped)
			}

			const ours = `{"_id": "ours", "at": true, "z": 1}`
			insert(t, s, "c", ours)
			want = append(want, parse(t, ours)...)
			if healed := holds(t, s, "c", want); healed.Reconciled || healed.ScanOnly {
				t.Errorf("after healing: %+v", healed)
			}
			failsWith(t, tryInsert(s, "c", parse(t, ours)), fault.DuplicateKey, "ours")

			run(t, s, `UPDATE c SET at = 0.5 WHERE _id = 'ours'`)
			want[len(want)-1][1].Value = value.OfDouble(0.5)
			holds(t, s, "c", want)
		})
	}
}

func TestWritesAreWatchedAgainAfterALargeInsert(t *testing.T) {
	s := openFile(t)
	must(t, tryInsert(s, "c", numbered(0, 1)))
	must(t, tryInsert(s, "c", numbered(1, 999)))
	if holds(t, s, "c", numbered(0, 1000)).Reconciled {
		t.Error("our own rows passed for another program's")
	}
	run(t, s, `INSERT INTO c (_id) VALUES ('x')`)
	holds(t, s, "c", append(numbered(0, 1000), parse(t, `{"_id": "x"}`)...))
}

func TestTheApplicationsTriggersAreForeignWriters(t *testing.T) {
	s := openFile(t)
	must(t, tryInsert(s, "c", nil))
	run(t, s, `CREATE TRIGGER last AFTER INSERT ON c WHEN new._id = 999 BEGIN INSERT INTO c (_id) VALUES ('x'); END`)
	must(t, tryInsert(s, "c", numbered(0, 1000)))
	holds(t, s, "c", append(numbered(0, 1000), parse(t, `{"_id": "x"}`)...))
}

func TestASurveyAfterADeleteDoesNotServeAnEarlierSnapshot(t *testing.T) {
	s := openFile(t)
	must(t, tryInsert(s, "c", numbered(0, 1)))
	run(t, s, `INSERT INTO c (_id) VALUES ('x')`)
	earlier := read(t, s)
	run(t, s, `DELETE FROM c WHERE _id = 'x'`)
	holds(t, s, "c", numbered(0, 1))
	described, err := earlier.Table(t.Context(), "c")
	if must(t, err); !described.Shape.Field("_id").Kinds.Has(value.String) {
		t.Errorf("_id is %s", described.Shape.Field("_id"))
	}
}

func TestForeignJSONIsLoose(t *testing.T) {
	s := openFile(t)
	insert(t, s, "c", `{"_id": {"k": 1}, "a": {"b": [1]}, "kept": [1]}`)
	run(t, s, `UPDATE c SET _id = '{ "k": 1 }', a = '{"b": [ 1 ]}'`)
	for _, stage := range []string{"stamped", "healed"} {
		types := holds(t, s, "c", parse(t, `{"_id": {"k": 1}, "a": {"b": [1]}, "kept": [1]}`)).Shape
		if !types.Field("a").Field("b").Has(shape.LooseJSON) || types.Field("kept").Has(shape.LooseJSON) {
			t.Errorf("%s: the wrong fields are loose", stage)
		}
		failsWith(t, tryInsert(s, "c", parse(t, `{"_id": {"k": 1}}`)), fault.DuplicateKey, "_id")
		must(t, tryInsert(s, "c", nil))
	}
}

func TestAColumnOverAnOverflowFieldKeepsSQLAway(t *testing.T) {
	s := openFile(t)
	docs := parse(t, `{"_id": 1, "true": 2}`)
	must(t, tryInsert(s, "c", docs))
	run(t, s, `ALTER TABLE c ADD COLUMN "true"`)
	must(t, tryInsert(s, "c", nil))
	if !holds(t, s, "c", docs).ScanOnly {
		t.Error("SQL would look for the field in its column")
	}
}

func TestADeclaredColumnNeverConvertsAValue(t *testing.T) {
	s := openFile(t)
	must(t, tryInsert(s, "c", nil))
	run(t, s, `ALTER TABLE c ADD t VARCHAR(9); ALTER TABLE c ADD r DOUBLE; ALTER TABLE c ADD i BIGINT; ALTER TABLE c ADD b BLOB`)
	for _, field := range []string{`"t": 1`, `"t": 1.5`, `"r": 1`, `"r": -0.0`, `"r": "1e999"`, `"i": 2.0`, `"i": " 12 "`} {
		failsWith(t, tryInsert(s, "c", parse(t, "{"+field+"}")), fault.TypeMismatch, "would convert")
	}
	docs := parse(t, `{"_id": 1, "t": "1", "r": 2.0, "i": 3, "b": "4"}`, `{"_id": 2, "t": [1], "r": "nan", "i": 0.5, "b": 4.0}`)
	must(t, tryInsert(s, "c", docs))
	if described := holds(t, s, "c", docs); described.Columns[0].Declared || !described.Columns[1].Declared {
		t.Errorf("got columns %v", described.Columns)
	}
}

func TestChangesThatCannotBeFollowedAreErrors(t *testing.T) {
	for sql, want := range map[string]string{
		`ALTER TABLE c DROP COLUMN a`:        `dropped or renamed the column "a"`,
		`ALTER TABLE c RENAME COLUMN a TO b`: `dropped or renamed the column "a"`,
		`CREATE TABLE d AS SELECT *, 1 AS RowID FROM c; DROP TABLE c; ALTER TABLE d RENAME TO c`:   "hides the order",
		`UPDATE _agg2sql_collections SET description = '{"columns":[{"name":"_id"}],"order":[4]}'`: "damaged",
		`UPDATE _agg2sql_format SET version = 2`:                                                   "format version 2",
	} {
		s := openFile(t)
		insert(t, s, "c", `{"a": 1}`)
		run(t, s, sql)
		s = openAt(t, s.path)
		_, _, err := tryRead(s, "c", nil)
		failsWith(t, err, 0, want)
		failsWith(t, tryInsert(s, "c", nil), 0, want)
	}
}

func TestADroppedOrRenamedTableStartsAfresh(t *testing.T) {
	for _, sql := range []string{`DROP TABLE c`, `ALTER TABLE c RENAME TO old`} {
		s := openFile(t)
		insert(t, s, "c", `{"a": 1}`)
		run(t, s, `UPDATE c SET a = 2; `+sql)
		if names, err := read(t, s).Collections(t.Context()); err != nil || slices.Contains(names, "c") || holds(t, s, "c", nil) != nil {
			t.Errorf("after %s: %v, %v", sql, names, err)
		}
		must(t, tryInsert(s, "c", numbered(0, 2)))
		if holds(t, s, "c", numbered(0, 2)).Reconciled {
			t.Errorf("after %s the new table is stamped", sql)
		}
	}
}

func TestTheApplicationsFileStaysItsOwn(t *testing.T) {
	s := openFile(t)
	run(t, s, `PRAGMA user_version = 7; CREATE TABLE users (name); INSERT INTO users VALUES ('x')`)
	failsWith(t, tryInsert(s, "users", numbered(0, 1)), 48, "did not create")
	must(t, tryInsert(s, "Users", numbered(0, 1)))
	holds(t, s, "Users", numbered(0, 1))
	if got := ask(t, s, `SELECT concat(user_version, journal_mode, name) FROM pragma_user_version, pragma_journal_mode, users`); got != "7deletex" {
		t.Errorf("got %s", got)
	}
}

func TestIndexesComeFromTheFile(t *testing.T) {
	s := openFile(t)
	const doc = `{"_id": 1, "a": 1, "b": 1}`
	insert(t, s, "c", doc)
	holds(t, s, "c", parse(t, doc))
	run(t, s, `CREATE UNIQUE INDEX plain ON c (b, a DESC); CREATE INDEX some ON c (a, b COLLATE NOCASE, _id) WHERE a > 0; CREATE INDEX sum ON c (a + b, a)`)
	want := []table.Index{
		{Name: "_agg2sql_id_c", Columns: []string{"_id"}}, {Name: "plain", Columns: []string{"b", "a"}, Unique: true},
		{Name: "some", Columns: []string{"a"}, Partial: true}, {Name: "sum"},
	}
	if diff := cmp.Diff(want, holds(t, s, "c", parse(t, doc)).Indexes); diff != "" {
		t.Error(diff)
	}
	failsWith(t, tryInsert(s, "c", parse(t, `{"_id": 2, "a": 1, "b": 1}`)), fault.DuplicateKey, "c.b, c.a")
}
