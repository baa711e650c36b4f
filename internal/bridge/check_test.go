package bridge

import (
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

type node struct {
	Next   *node `bson:"next,omitempty"`
	Parent *node `bson:"-"`
	hidden *node
}

type named struct{ Self *named }

func (*named) MarshalBSON() ([]byte, error) { return bson.Marshal(bson.D{}) }

type (
	list []list
	tree map[string]tree
)

func TestValuesThatHoldThemselves(t *testing.T) {
	byPointer := &node{}
	byPointer.Next = byPointer
	byItem, byField, byList, byTree := bson.A{nil}, bson.D{{Key: "a"}}, list{nil}, tree{}
	byItem[0], byField[0].Value, byList[0], byTree["a"] = byItem, byField, byList, byTree
	var byInterface any
	byInterface = &byInterface
	for i, x := range []any{byPointer, byItem, byField, byList, byTree, byInterface, [1]*node{byPointer}} {
		if _, err := Document(nil, bson.M{"x": x}); fault.Code(err) != fault.Overflow {
			t.Errorf("value %d: got %v", i, err)
		}
	}
}

func TestCyclesThatAreNotMarshalled(t *testing.T) {
	skipped, custom := &node{}, &named{}
	skipped.Parent, skipped.hidden, custom.Self = skipped, skipped, custom
	doc, err := Document(nil, bson.D{{Key: "a", Value: skipped}, {Key: "b", Value: custom}})
	if got := value.OfDocument(doc).String(); got != "{a: {}, b: {}}" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestDepthLimit(t *testing.T) {
	var chain *node
	for range value.MaxDepth {
		chain = &node{Next: chain}
	}
	if _, err := Document(nil, chain); err != nil {
		t.Error(err)
	}
	if _, err := Document(nil, &node{Next: chain}); fault.Code(err) != fault.Overflow {
		t.Errorf("one level more: got %v", err)
	}
}

func TestSharedItemsCount(t *testing.T) {
	var doubled any = 1
	for range 60 {
		doubled = bson.A{doubled, doubled}
	}
	if _, err := Value(doubled); fault.Code(err) != fault.Overflow || !strings.Contains(err.Error(), "8388608") {
		t.Errorf("got %v", err)
	}
}

func TestSortKeysInAMap(t *testing.T) {
	type stage struct {
		Keys map[string]int `bson:"$sort"`
	}
	keys := map[string]int{"a": 1, "b": 1}
	for i, stages := range []any{
		bson.A{bson.M{"$sort": keys}}, &bson.A{bson.M{"$sort": &keys}}, [1]bson.D{{{Key: "$sort", Value: keys}}}, []stage{{keys}},
	} {
		if _, err := Pipeline(stages); fault.Code(err) != fault.BadValue {
			t.Errorf("pipeline %d: got %v", i, err)
		}
	}
}
