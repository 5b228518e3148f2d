package casefile

import "errors"

type value struct{}

var errPending = errors.New("case files cannot be read yet")

// Load reads and checks a case file or a built-in case. Every error is bad input.
func Load(nameOrPath string, sets []string) (*Case, error) { return nil, errPending }

// Read returns the text of a case file or of a built-in case.
func Read(nameOrPath string) ([]byte, error) { return nil, errPending }

// Parse checks the text that Read gave for nameOrPath, after applying sets, each "key=value". It opens no file.
func Parse(nameOrPath string, text []byte, sets []string) (*Case, error) { return nil, errPending }

// Resolved returns a case file that spells out every setting, and loads to the same case.
func (c *Case) Resolved() []byte { return nil }

// Locate gives a *physics.SettingError its file and line, and returns any other error as it is.
func (c *Case) Locate(err error) error { return err }

// With returns the case with further settings, each "key=value". "key=" removes a key.
func (c *Case) With(sets ...string) (*Case, error) { return nil, errPending }

// WithCells returns the case with n cells along x. The other directions and a fixed step are scaled alike.
func (c *Case) WithCells(n int) (*Case, error) { return nil, errPending }

// Builtin returns the text of a built-in case.
func Builtin(name string) ([]byte, error) { return nil, errPending }
