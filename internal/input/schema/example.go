package schema

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
)

// exampleJSON returns the value of the one key that an example gives.
func exampleJSON(example string) (json.RawMessage, error) {
	root, problems := document.Parse(example)
	if len(problems) > 0 || len(root.Items) != 1 {
		return nil, errors.New("it is not TOML for one key")
	}
	return json.RawMessage(asJSON(root.Items[0])), nil
}

// asJSON writes a value with its keys in order. The examples keep to strings
// and numbers that are written alike in TOML and in JSON.
func asJSON(v *document.Value) string {
	var items []string
	for _, item := range v.Items {
		if v.Kind == document.Table {
			items = append(items, document.Quote(item.Key)+":"+asJSON(item))
		} else {
			items = append(items, asJSON(item))
		}
	}
	switch v.Kind {
	case document.Table:
		return "{" + strings.Join(items, ",") + "}"
	case document.List:
		return "[" + strings.Join(items, ",") + "]"
	case document.String:
		return document.Quote(v.Text)
	}
	return v.Text
}
