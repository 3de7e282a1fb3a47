import { Address, Line, Order, Rename, SKU } from './order';

// What a careful programmer writes without a library. Each function gives an instance, or nothing at the first fault.

const UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-[1-8][0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/i;

const isObject = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);
const isText = (value: unknown, min: number, max: number) =>
  typeof value === 'string' && value.length >= min && value.length <= max;

function addressByHand(input: any): Address | undefined {
  if (!isObject(input)) return;
  for (const key in input) if (key !== 'street' && key !== 'city' && key !== 'zip') return;
  if (!isText(input.street, 1, 100) || !isText(input.city, 1, 60) || !isText(input.zip, 1, 12)) return;
  const address = new Address();
  address.street = input.street;
  address.city = input.city;
  address.zip = input.zip;
  return address;
}

function lineByHand(input: any): Line | undefined {
  if (!isObject(input)) return;
  for (const key in input) if (key !== 'sku' && key !== 'quantity' && key !== 'price') return;
  const { sku, quantity, price } = input;
  if (typeof sku !== 'string' || !SKU.test(sku)) return;
  if (!Number.isInteger(quantity) || quantity < 1 || quantity > 1000 || !Number.isFinite(price) || price < 0) return;
  const line = new Line();
  line.sku = sku;
  line.quantity = quantity;
  line.price = price;
  return line;
}

export function orderByHand(input: any): Order | undefined {
  if (!isObject(input)) return;
  for (const key in input) {
    const isKnown = key === 'customerId' || key === 'priority' || key === 'isGift' || key === 'note';
    if (!isKnown && key !== 'address' && key !== 'lines') return;
  }
  const { customerId, priority, isGift, note } = input;
  if (typeof customerId !== 'string' || !UUID.test(customerId) || typeof isGift !== 'boolean') return;
  if (priority !== 'low' && priority !== 'normal' && priority !== 'high') return;
  if (note !== undefined && note !== null && !isText(note, 0, 200)) return;
  const address = addressByHand(input.address);
  if (!address || !Array.isArray(input.lines)) return;
  const lines: Line[] = [];
  for (const item of input.lines) {
    const line = lineByHand(item);
    if (!line) return;
    lines.push(line);
  }
  const order = new Order();
  order.customerId = customerId;
  order.priority = priority;
  order.isGift = isGift;
  order.note = note;
  order.address = address;
  order.lines = lines;
  return order;
}

export function renameByHand(input: any): Rename | undefined {
  if (!isObject(input)) return;
  for (const key in input) if (key !== 'id' && key !== 'name' && key !== 'isPublic') return;
  const { id, name, isPublic } = input;
  if (!Number.isInteger(id) || id < 1 || !isText(name, 1, 100) || typeof isPublic !== 'boolean') return;
  const rename = new Rename();
  rename.id = id;
  rename.name = name;
  rename.isPublic = isPublic;
  return rename;
}
