import { generateText, tool } from 'ai';
import { MockLanguageModelV3 } from 'ai/test';
import { expect } from 'chai';
import { IsInt, IsObject, IsOptional, Min } from 'class-validator';
import { schemaOf } from 'cqs-pipeline';

class Restock {
  @IsInt() @Min(1) quantity: number;
  @IsOptional() @IsObject() labels?: object;
}

/** Lets the SDK's own stand-in for a model call the tool with this input. */
async function call(input: object) {
  const model = new MockLanguageModelV3({
    doGenerate: {
      content: [{ type: 'tool-call', toolCallId: '1', toolName: 'restock', input: JSON.stringify(input) }],
      finishReason: { unified: 'tool-calls', raw: undefined },
      usage: { inputTokens: {}, outputTokens: {} },
      warnings: [],
    } as any,
  });
  const received = [];
  const restock = tool({ inputSchema: schemaOf(Restock), execute: async (message) => received.push(message) });
  const { content } = await generateText({ model, tools: { restock }, prompt: 'Restock.' });
  return { received, content, offered: (model.doGenerateCalls[0].tools[0] as any).inputSchema };
}

describe('a schema as the input of a tool of the ai SDK', () => {
  it('is offered to the model, and gives the tool an instance', async () => {
    const { received, offered } = await call({ quantity: 2 });
    expect(offered.properties.quantity).to.deep.equal({ type: 'integer', minimum: 1 });
    expect(offered.properties.labels.additionalProperties).to.deep.equal({});
    expect(received[0]).to.be.instanceOf(Restock).and.include({ quantity: 2 });
  });

  it('keeps bad input from the tool', async () => {
    const { received, content } = await call({ quantity: 0 });
    expect(received).to.be.empty;
    expect(JSON.stringify(content.at(-1))).to.contain('quantity must not be less than 1');
  });
});
