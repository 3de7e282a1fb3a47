import { expect } from 'chai';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { schemaOf } from 'cqs-pipeline';

class Line {
  @IsInt() qty!: number;
}
class Order {
  @IsOptional() @IsString() note?: string;
  @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
}

describe('schemaOf', () => {
  it('binds and checks', () => {
    const order = schemaOf(Order).parse({ lines: [{ qty: 1 }] });
    expect(order.lines[0]).instanceOf(Line);
    expect(Object.keys(order)).eql(['lines']);
    expect(schemaOf(Order).parse(order)).equal(order);
    expect(() => schemaOf(Order).parse({ nte: 1, lines: [{ qty: 'x' }] })).throws(
      'nte: property nte should not exist; did you mean note?; lines.0.qty: qty must be an integer number',
    );
  });
});
