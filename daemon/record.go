package daemon

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"hhwdesk/daemon/job"
	"hhwdesk/internal/disk"
)

// recordFormat rises when a field changes its meaning. A record in any other
// format is ignored, which costs one pricing.
const recordFormat = 1

const pruneInterval = time.Hour

// A stage is how far a file has come.
type stage string

const (
	started  stage = "started"
	priced   stage = "priced"
	unusable stage = "unusable"
)

// A basis is all that an output depends on, besides its curve files.
type basis struct {
	SHA256    string `json:"sha256"`
	ReadError string `json:"read_error,omitempty"`
	Mode      string `json:"mode,omitempty"` // The output takes the input's.
	Program   string `json:"program"`
}

func basisOf(in disk.File, readErr error, version string) basis {
	b := basis{SHA256: hashOf(in.Data), Program: version}
	if readErr != nil {
		b.ReadError = readErr.Error()
	}
	if in.Info != nil {
		b.Mode = fmt.Sprintf("%04o", in.Info.Mode().Perm())
	}
	return b
}

// A record is what is stored about one input. It says "started" before the
// outputs are touched and its last stage only after they are written, so a kill
// at any moment leads at worst to the file being priced again.
type record struct {
	Format  int    `json:"format"`
	Input   string `json:"input"` // For people: the record is found by its own name.
	Basis   basis  `json:"basis"`
	Stage   stage  `json:"stage"`
	Failed  bool   `json:"failed_rows,omitempty"`
	Warned  bool   `json:"warnings,omitempty"`
	Crashes int    `json:"crashes,omitempty"` // Starts on this basis that never ended.
	Readers string `json:"readers,omitempty"` // The owner, group and access list that the output took.
	Limits  string `json:"limits,omitempty"`  // Those in force, if the file was set aside.

	Curves  map[string]string `json:"curves,omitempty"` // As in sourced.
	InPlace placing           `json:"in_place,omitzero"`
}

// suits reports whether the output has the right readers and, if the file was
// set aside, whether the limits are the same.
func (r record) suits(in disk.File, opts Options) bool {
	return (r.Readers == "" || r.Readers == in.Readers()) && (r.Limits == "" || r.Limits == opts.limits())
}

// output returns the file that the record vouches for, if any.
func (r record) output(input string) (string, bool) {
	switch r.Stage {
	case priced:
		return job.ResultPath(input), true
	case unusable:
		return job.ErrorPath(input), true
	default:
		return "", false
	}
}

func recordPath(input string) string {
	sum := sha256.Sum256([]byte(filepath.ToSlash(input)))
	return filepath.Join(disk.StateFolder, fmt.Sprintf("%x.json", sum[:16]))
}

// load returns the zero record for one that is missing or not understood.
func (f *folder) load(input string) record {
	var r record
	data, err := f.root.ReadFile(recordPath(input))
	if err != nil || json.Unmarshal(data, &r) != nil || r.Format != recordFormat {
		return record{}
	}
	return r
}

func (f *folder) store(in disk.File, r record) error {
	r.Format, r.Input = recordFormat, filepath.ToSlash(in.Path)
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	if err := disk.MakeFolder(f.root, disk.StateFolder); err != nil {
		return err
	}
	data = append(data, '\n')
	return disk.WithRoom(f.root, in.Path, len(data), func() error { return disk.WriteFile(f.root, recordPath(in.Path), data, in) })
}

// forget takes back a start that ended in good order, but with no output.
func (f *folder) forget(input string) {
	_ = f.root.Remove(recordPath(input)) // If it stays, it counts as one crash.
}

// withdrawOutdated removes the output unless it is of the present bytes of the
// input and its curve files. After a start that never ended, there is no telling.
func (f *folder) withdrawOutdated(input string) {
	file, err := f.root.Open(input)
	if err != nil {
		return
	}
	defer file.Close()
	sum, last := sha256.New(), f.load(input)
	_, err = io.Copy(sum, file)
	if now := fmt.Sprintf("%x", sum.Sum(nil)); last.Stage == started ||
		err == nil && now != last.Basis.SHA256 && now != last.InPlace.SHA256 || f.curvesChanged(input, last) {
		f.withdraw(input)
	}
}

// prune now and then removes the records of all but the inputs found. A
// subfolder that could not be listed may still hold its inputs.
func (f *folder) prune(found map[string]stamp) {
	if time.Since(f.pruned) < pruneInterval || len(f.unlisted) > 0 {
		return
	}
	f.pruned = time.Now()
	wanted := make(map[string]bool, len(found))
	for input := range found {
		wanted[recordPath(input)] = true
	}
	entries, _ := f.list(disk.StateFolder)
	for _, entry := range entries {
		if path := filepath.Join(disk.StateFolder, entry.Name()); filepath.Ext(path) == ".json" && !wanted[path] {
			_ = f.root.Remove(path) // The next round tries again.
		}
	}
}

// vouches reports whether the record's outputs are still there.
func (f *folder) vouches(input string, r record) bool {
	output, done := r.output(input)
	if table := job.TablePath(input); r.Stage == priced && table != output && !f.exists(table) {
		return false
	}
	return done && f.exists(output)
}
