// What each product earned from paid orders, best first.
db.orders.aggregate([
  { $match: { status: "paid" } },
  { $unwind: "$items" },
  { $group: { _id: "$items.sku", sold: { $sum: "$items.quantity" } } },
  { $lookup: { from: "products", localField: "_id", foreignField: "_id", as: "product" } },
  { $unwind: "$product" },
  { $project: { _id: 0, name: "$product.name", units: "$sold", revenue: { $multiply: ["$sold", "$product.price"] } } },
  { $sort: { revenue: -1 } },
])
