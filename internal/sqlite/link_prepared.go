package sqlite

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
)

// Prepared is a driver's connection that keeps its statements compiled between runs.
// It is for one goroutine at a time, and must be closed before the connection is.
type Prepared struct {
	conn driver.ConnPrepareContext
	idle map[string]driverStatement // nil once closed
}

type driverStatement interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

// KeepPrepared wraps a connection.
func KeepPrepared(conn driver.ConnPrepareContext) *Prepared {
	return &Prepared{conn, map[string]driverStatement{}}
}

func (p *Prepared) acquire(ctx context.Context, sql string) (driverStatement, error) {
	if s := p.idle[sql]; s != nil {
		delete(p.idle, sql)
		return s, nil
	}
	prepared, err := p.conn.PrepareContext(ctx, sql)
	if err != nil {
		return nil, err
	}
	s, ok := prepared.(driverStatement)
	if !ok {
		return nil, errors.Join(fmt.Errorf("%T takes no context", prepared), prepared.Close())
	}
	return s, nil
}

func (p *Prepared) release(sql string, s driverStatement) error {
	if p.idle == nil || p.idle[sql] != nil || len(sql) > longestIdleSQL {
		return s.Close()
	}
	p.idle[sql] = s
	if len(p.idle) > mostIdleStatements {
		for other, evicted := range p.idle {
			delete(p.idle, other)
			return evicted.Close()
		}
	}
	return nil
}

// ExecContext implements [DriverConn].
func (p *Prepared) ExecContext(ctx context.Context, sql string, args []driver.NamedValue) (driver.Result, error) {
	s, err := p.acquire(ctx, sql)
	if err != nil {
		return nil, err
	}
	result, err := s.ExecContext(ctx, args)
	if err != nil {
		_ = s.Close() // it can only repeat err
		return nil, err
	}
	return result, p.release(sql, s)
}

// QueryContext implements [DriverConn].
func (p *Prepared) QueryContext(ctx context.Context, sql string, args []driver.NamedValue) (driver.Rows, error) {
	s, err := p.acquire(ctx, sql)
	if err != nil {
		return nil, err
	}
	rows, err := s.QueryContext(ctx, args)
	if err != nil {
		_ = s.Close() // it can only repeat err
		return nil, err
	}
	return &preparedRows{rows, p, sql, s}, nil
}

// Close frees the statements.
func (p *Prepared) Close() (err error) {
	for _, s := range p.idle {
		err = errors.Join(err, s.Close())
	}
	p.idle = nil
	return err
}

type preparedRows struct {
	driver.Rows
	owner     *Prepared
	sql       string
	statement driverStatement // nil once closed
}

func (r *preparedRows) ColumnTypeDatabaseTypeName(i int) string {
	if typed, ok := r.Rows.(driver.RowsColumnTypeDatabaseTypeName); ok {
		return typed.ColumnTypeDatabaseTypeName(i)
	}
	return ""
}

func (r *preparedRows) Close() error {
	s := r.statement
	if s == nil {
		return nil
	}
	r.statement = nil
	if err := r.Rows.Close(); err != nil {
		_ = s.Close() // it can only repeat err
		return err
	}
	return r.owner.release(r.sql, s)
}
