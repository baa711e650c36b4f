// A share price, sampled every hour. Three of the samples were lost.
db.stock.insertMany([
  { time: ISODate("2021-03-08T09:00:00Z"), price: 500 },
  { time: ISODate("2021-03-08T10:00:00Z") },
  { time: ISODate("2021-03-08T11:00:00Z"), price: 515 },
  { time: ISODate("2021-03-08T12:00:00Z") },
  { time: ISODate("2021-03-08T13:00:00Z") },
  { time: ISODate("2021-03-08T14:00:00Z"), price: 485 },
])

// Each gap gets the price on the straight line between its neighbours: 507.5 at 10:00.
db.stock.aggregate([
  { $fill: { sortBy: { time: 1 }, output: { price: { method: "linear" } } } },
  { $project: { _id: 0, time: 1, price: 1 } },
])
